// Follows an element of each kind of node back to its inputs.
#include "runtime/dag/analysis/reads.h"

#include "runtime/dag/analysis/properties.h"

static ElementSet pattern_row(const Pattern *pattern, size_t i) {
  return (ElementSet){0, pattern->start[i + 1] - pattern->start[i],
                      pattern->column + pattern->start[i]};
}

// A position that is a categorical unknown plus a constant can reach only `order` elements.
static ElementSet selectable(const Model *model, const Node *select, size_t i) {
  const ElementSet all = {.count = (Index)node_length(model, select->inputs[0])};
  const Node *sum = model_node(model, select->inputs[1]);
  if (node_function(sum) != FN_ADD) return all;
  const Node *x = model_node(model, sum->inputs[0]);
  if (x->kind != NODE_UNKNOWN || x->variable >= model->variables.count) return all;
  const Law *law = &model->variables.items[x->variable].law;
  const double first = constant_element(model, sum->inputs[1], i, NAN) + 1;
  if (law->kind != LAW_CATEGORICAL || !(first >= 0 && first + (double)law->order <= all.count))
    return all;
  return (ElementSet){(Index)first, (Index)law->order, NULL};
}

ElementSet element_reads(const Model *model, const Node *node, size_t k, size_t i) {
  if (node_is_elementwise_in(node, k))
    return (ElementSet){(Index)broadcast_index(model, node->inputs[k], i), 1, NULL};
  if (node->kind == NODE_GATHER) return (ElementSet){node->index[i], 1, NULL};
  if (node->kind == NODE_CONCAT)
    return (ElementSet){(Index)i - node->index[k], i >= node->index[k] && i < node->index[k + 1],
                        NULL};
  if (node->kind == NODE_LINEAR) return pattern_row(&node->linear.matrix.pattern, i);
  if (node->kind == NODE_ENERGY && k == 0) return pattern_row(&node->field->pattern, i);
  if (node->kind == NODE_SELECT) return selectable(model, node, i);
  return (ElementSet){.count = (Index)node_length(model, node->inputs[k])};
}

ElementSet element_inputs(const Node *node, size_t i) {
  if (node->kind != NODE_CONCAT) return (ElementSet){.count = (Index)node->input_count};
  size_t low = 0;
  for (size_t high = node->input_count; high - low > 1;) {
    const size_t middle = (low + high) / 2;
    *(node->index[middle] <= i ? &low : &high) = middle;
  }
  return (ElementSet){(Index)low, 1, NULL};
}

NodeElement element_operand(const Model *model, NodeElement of, size_t k) {
  const NodeId input = model_node(model, of.node)->inputs[k];
  return (NodeElement){input, broadcast_index(model, input, of.element)};
}

NodeElement node_source(const Model *model, NodeId node, size_t element) {
  for (;;) {
    const Node *at = model_node(model, node);
    if (at->kind != NODE_GATHER && at->kind != NODE_CONCAT) return (NodeElement){node, element};
    const size_t k = at->kind == NODE_GATHER ? 0 : element_inputs(at, element).first;
    element = at->kind == NODE_GATHER ? at->index[element] : element - at->index[k];
    node = at->inputs[k];
  }
}

bool node_reads(Arena *arena, const Model *model, NodeId id, size_t k, Pattern *reads) {
  const Node *node = model_node(model, id);
  const size_t length = node_length(model, node->inputs[k]);
  if (node->kind == NODE_LINEAR || (node->kind == NODE_ENERGY && k == 0)) {
    *reads = node->kind == NODE_LINEAR ? node->linear.matrix.pattern : node->field->pattern;
    return true;
  }
  if (!node_properties(node)->divisible) return false;
  Index *start = NEW(arena, Index, node->length + 1);
  for (size_t i = 0; i < node->length; i++) {
    const Index count = element_reads(model, node, k, i).count;
    if (count == length && length > 1) return false;
    start[i + 1] = start[i] + count;
  }
  Index *column = NEW(arena, Index, start[node->length]);
  for (size_t i = 0; i < node->length; i++)
    for (Index e = start[i]; e < start[i + 1]; e++)
      column[e] = element_set_at(element_reads(model, node, k, i), e - start[i]);
  *reads = (Pattern){node->length, length, start, column};
  return true;
}
