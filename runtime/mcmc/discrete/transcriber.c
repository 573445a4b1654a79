// Follows an element back to the subgraph's sources, and makes a gate of each step.
#include "runtime/mcmc/discrete/transcriber.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"

#include <math.h>

enum {
  MOST_STEPS = 1 << 25, // about a second
  MOST_DEPTH = 150,     // of the recursion
};

static Gate fail(Transcriber *self) {
  self->failed = true;
  return gate_constant(self->circuit, NAN);
}

static Gate outside_gate(const Transcriber *self, NodeElement at) {
  const Model *model = self->subgraph->target->model;
  if (node_constant(model, at.node))
    return gate_constant(self->circuit, node_constant(model, at.node)[at.element]);
  if (!self->passive) return gate_element(self->circuit, node_source(model, at.node, at.element));
  const NodeElement first = self->passive[at.node];
  return gate_element(self->circuit, (NodeElement){first.node, first.element + at.element});
}

static Gate gate_at(Transcriber *self, NodeElement at, int depth);

static Gate selected_gate(Transcriber *self, const Node *node, size_t i, int depth) {
  const double *position =
      gate_value(self->circuit, gate_at(self, (NodeElement){node->inputs[1], i}, depth));
  if (!position) return fail(self);
  const Index chosen =
      selected_element(*position, node_length(self->subgraph->target->model, node->inputs[0]));
  return chosen == NO_INDEX ? gate_constant(self->circuit, NAN)
                            : gate_at(self, (NodeElement){node->inputs[0], chosen}, depth);
}

static Gate summed_gate(Transcriber *self, const Node *node, size_t i, int depth) {
  const Sparse *matrix = &node->linear.matrix;
  const size_t first = self->stack.count,
               count = matrix->pattern.start[i + 1] - matrix->pattern.start[i];
  for (Index e = matrix->pattern.start[i]; e < matrix->pattern.start[i + 1]; e++)
    PUSH(self->arena, self->stack,
         {gate_at(self, (NodeElement){node->inputs[0], matrix->pattern.column[e]}, depth),
          matrix->value[e]});
  self->stack.count = first;
  return gate_sum(self->circuit, count > 0 ? self->stack.items + first : NULL, count);
}

static Gate gate_at(Transcriber *self, NodeElement at, int depth) {
  const Model *model = self->subgraph->target->model;
  const Node *node = model_node(model, at.node);
  const Index offset = self->subgraph->offset[at.node];
  if (offset == NO_INDEX) return outside_gate(self, at);
  if (offset < self->subgraph->dimension) return self->sources[offset + at.element];
  if (self->failed || ++self->steps > MOST_STEPS || ++depth > MOST_DEPTH) return fail(self);
  if (node_properties(node)->rearranges) {
    const size_t k = element_inputs(node, at.element).first;
    return gate_at(self,
                   (NodeElement){node->inputs[k],
                                 element_set_at(element_reads(model, node, k, at.element), 0)},
                   depth);
  }
  if (node->kind == NODE_SELECT) return selected_gate(self, node, at.element, depth);
  if (node->kind == NODE_LINEAR) return summed_gate(self, node, at.element, depth);
  if (node->kind != NODE_MAP) return fail(self);
  Gate arguments[KERNEL_MAX_INPUTS] = {0};
  for (size_t k = 0; k < node->input_count; k++)
    arguments[k] = gate_at(self, element_operand(model, at, k), depth);
  return gate_map(self->circuit, node, arguments);
}

Gate transcribe(Transcriber *self, NodeElement element) {
  return gate_at(self, element, 0);
}
