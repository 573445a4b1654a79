// The rules by which sums, products, quotients and switches keep a node affine.
#include "runtime/dag/analysis/linearity.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"

Linearity node_linearity(const Node *node, const Linearity *by_node) {
  Linearity weakest = LINEARITY_CONSTANT;
  for (size_t k = 0; k < node->input_count; k++)
    if (by_node[node->inputs[k]] > weakest) weakest = by_node[node->inputs[k]];
  if (weakest == LINEARITY_CONSTANT || weakest == LINEARITY_NONE) return weakest;
  const Properties *properties = node_properties(node);
  const NodeId *in = node->inputs;
  switch (properties->algebra) {
  case ALGEBRA_NONE:
    break;
  case ALGEBRA_SUM:
    return weakest;
  case ALGEBRA_PRODUCT:
    if (by_node[in[0]] == LINEARITY_CONSTANT) return weakest;
    // fall through
  case ALGEBRA_QUOTIENT:
    if (by_node[in[1]] == LINEARITY_CONSTANT) return weakest;
    break;
  case ALGEBRA_SWITCH:
    if (by_node[in[properties->selector]] == LINEARITY_CONSTANT) return LINEARITY_SWITCHED;
    break;
  }
  return LINEARITY_NONE;
}

Linearity *linearity_in(Arena *arena, const Model *model, const IndexList *sources) {
  Linearity *by_node = NEW(arena, Linearity, model->nodes.count);
  for (size_t s = 0; s < sources->count; s++)
    by_node[sources->items[s]] = LINEARITY_AFFINE;
  for (NodeId id = 1; id < model->nodes.count; id++)
    if (by_node[id] != LINEARITY_AFFINE)
      by_node[id] = node_linearity(model_node(model, id), by_node);
  return by_node;
}

NodeId node_cofactor(const Node *node, size_t k) {
  const Algebra algebra = node_properties(node)->algebra;
  return algebra == ALGEBRA_PRODUCT || (algebra == ALGEBRA_QUOTIENT && k == 0) ? node->inputs[1 - k]
                                                                               : NO_NODE;
}

double sum_weight(const Node *node, size_t k, size_t i, size_t e) {
  if (node->kind == NODE_LINEAR)
    return node->linear.matrix.value[node->linear.matrix.pattern.start[i] + e];
  return node_function(node) == FN_SUBTRACT && k == 1 ? -1 : 1;
}

void element_summands(Arena *arena, const Model *model, State *state, const Linearity *by_node,
                      NodeElement of, SummandList *summands) {
  const Node *node = model_node(model, of.node);
  const Algebra algebra = node_properties(node)->algebra;
  const size_t i = of.element;
  summands->count = 0;
  if (algebra != ALGEBRA_SUM) {
    const size_t k = by_node[node->inputs[0]] == LINEARITY_CONSTANT;
    const double factor = state ? state_element(state, node_cofactor(node, k), i, NAN)
                                : constant_element(model, node_cofactor(node, k), i, NAN);
    PUSH(arena, *summands,
         {element_operand(model, of, k), algebra == ALGEBRA_QUOTIENT ? 1 / factor : factor});
    return;
  }
  const ElementSet inputs = element_inputs(node, i);
  for (size_t k = inputs.first; k < inputs.first + inputs.count; k++) {
    const ElementSet reads = element_reads(model, node, k, i);
    for (size_t e = 0; e < reads.count; e++)
      PUSH(arena, *summands,
           {{node->inputs[k], element_set_at(reads, e)}, sum_weight(node, k, i, e)});
  }
}
