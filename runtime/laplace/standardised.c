// Copies the nodes that the observations depend on, and finds those that are affine in the effects.
#include "runtime/laplace/standardised.h"

#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/laplace/parts.h"
#include "runtime/math/vector.h"

typedef struct Copier {
  const Model *original;
  const Part *parts;
  Model *copy;
  NodeId *image;
  NodeId *source;    // by variable: an effect's unknown in the copy
  const Index *owns; // by node: 1 + the effect whose value it is, or 0
} Copier;

static NodeId copy_effect(const Copier *copier, Index v) {
  const Variable *variable = &copier->original->variables.items[v];
  NodeId value = copier->source[v] =
      intern_node(copier->copy, (Node){.kind = NODE_UNKNOWN,
                                       .length = node_length(copier->original, variable->value),
                                       .variable = v});
  if (copier->parts[v] == PART_FIXED_EFFECT) return value;
  const NodeId sd = standardising_sd(variable), mean = effect_mean(variable);
  if (sd != NO_NODE) value = build_binary(copier->copy, FN_MULTIPLY, copier->image[sd], value);
  if (mean != NO_NODE) value = build_binary(copier->copy, FN_ADD, copier->image[mean], value);
  return value;
}

static NodeId copy_node(const Copier *copier, NodeId id) {
  if (copier->owns[id]) return copy_effect(copier, copier->owns[id] - 1);
  Node node = *model_node(copier->original, id);
  NodeId *inputs = NEW(copier->copy->arena, NodeId, node.input_count);
  for (size_t k = 0; k < node.input_count; k++)
    inputs[k] = copier->image[node.inputs[k]];
  node.inputs = inputs;
  return intern_node(copier->copy, node);
}

static bool copy_nodes(Arena *arena, Copier *copier) {
  const Model *model = copier->original;
  bool *cut = NEW(arena, bool, model->nodes.count);
  Index *owns = NEW(arena, Index, model->nodes.count);
  for (Index v = 0; v < model->variables.count; v++) {
    const NodeId value = effect_node(&model->variables.items[v], copier->parts[v]);
    if (copier->parts[v] == PART_FIXED_EFFECT) cut[value] = true;
    if (cut[value] || copier->parts[v] == PART_RANDOM_EFFECT) owns[value] = v + 1;
  }
  const bool *live = observed_influences(arena, model, REACH_ALL, cut);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (cut[variable->value] && variable->value != variable->unknown && live[variable->unknown])
      return false;
  }
  copier->owns = owns;
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (live[id]) copier->image[id] = copy_node(copier, id);
  return true;
}

// The effects' values count as terms, so that they too have rows in the Jacobian.
static const Subgraph *effects_program(Arena *arena, const Copier *copier, Standardised *result) {
  const Model *model = copier->original;
  IndexList sources = {0}, terms = {0};
  Index *offset = NEW(arena, Index, model->variables.count);
  for (Part part = PART_OBSERVED; part <= PART_RANDOM_EFFECT; part++) {
    result->fixed_size = result->size;
    for (size_t v = 0; v < model->variables.count; v++) {
      const Variable *variable = &model->variables.items[v];
      if (copier->parts[v] != part) continue;
      for (size_t k = 0; part == PART_OBSERVED && k < variable->term_count; k++)
        PUSH(arena, terms, copier->image[variable->terms[k]]);
      if (part == PART_OBSERVED) continue;
      PUSH(arena, terms, copier->image[effect_node(variable, part)]);
      PUSH(arena, sources, copier->source[v]);
      offset[v] = (Index)result->size;
      result->size += node_length(model, variable->value);
    }
  }
  result->offset = offset;
  return subgraph_new(arena, target_new(arena, copier->copy, &terms), &sources);
}

Standardised *standardised_new(Arena *arena, const Model *model, const Part *parts) {
  Copier copier = {model, parts, model_new(arena), NEW(arena, NodeId, model->nodes.count),
                   .source = NEW(arena, NodeId, model->variables.count)};
  if (!copy_nodes(arena, &copier)) return NULL;
  Standardised result = {model, parts, copier.image, .state = state_new(arena, copier.copy)};
  if (!(result.affine = affine_new(arena, effects_program(arena, &copier, &result)))) return NULL;
  // An effect whose mean is not linear in the others has no row.
  size_t unmatched = 0;
  bool *is_output = NEW(arena, bool, copier.copy->nodes.count);
  for (size_t o = 0; o < result.affine->outputs.count; o++)
    is_output[result.affine->outputs.items[o]] = true;
  for (size_t v = 0; v < model->variables.count; v++)
    unmatched += parts[v] == PART_RANDOM_EFFECT &&
                 !is_output[copier.image[model->variables.items[v].unknown]];
  if (unmatched > 0) return NULL;
  result.jacobian = affine_jacobian_new(result.affine, result.state);
  return COPY(arena, Standardised, &result, 1);
}

void standardised_move(Standardised *copy, State *original) {
  for (size_t v = 0; v < copy->original->variables.count; v++) {
    const NodeId unknown = copy->original->variables.items[v].unknown;
    if (copy->parts[v] == PART_PARAMETER)
      vector_copy(node_length(copy->original, unknown), state_value(original, unknown),
                  state_edit(copy->state, copy->image[unknown]));
  }
  affine_jacobian(copy->affine, copy->state, copy->jacobian);
}

void standardised_write(const Standardised *copy, const double *x) {
  const Subgraph *subgraph = copy->affine->subgraph;
  for (size_t s = 0; s < subgraph->sources.count; s++) {
    const NodeId id = subgraph->sources.items[s];
    vector_copy(node_length(subgraph->target->model, id), x + subgraph->offset[id],
                state_edit(copy->state, id));
  }
}

size_t standardised_row(const Standardised *copy, Index variable, size_t element) {
  const NodeId node =
      effect_node(&copy->original->variables.items[variable], copy->parts[variable]);
  return copy->affine->row[copy->image[node]] + element;
}
