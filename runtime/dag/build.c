// Builds the nodes that hold, rearrange and sum values. Elementwise ones are in build_function.c.
#include "runtime/dag/build.h"

#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/intern.h"

NodeId build_constant(Model *model, const double *values, size_t length) {
  bool positive = true;
  for (size_t i = 0; positive && i < length; i++)
    positive = values[i] > 0;
  return intern_node(
      model,
      (Node){.kind = NODE_CONSTANT, .length = length, .positive = positive, .constant = values});
}

NodeId build_number(Model *model, double value) {
  return build_constant(model, &value, 1);
}

// The part of a concatenation that holds every one of the positions, or NO_INDEX.
static Index part_holding(const Node *concat, const Index *index, size_t length) {
  const Index part = element_inputs(concat, index[0]).first;
  for (size_t i = 1; i < length; i++)
    if (index[i] < concat->index[part] || index[i] >= concat->index[part + 1]) return NO_INDEX;
  return part;
}

// Reads through gathers and concatenations, so that a node depends only on what it really reads.
static NodeId trace_source(const Model *model, NodeId x, Index *index, size_t length) {
  for (;;) {
    const Node *node = model_node(model, x);
    const Index part = node->kind == NODE_CONCAT ? part_holding(node, index, length) : NO_INDEX;
    if (node->kind == NODE_GATHER) {
      for (size_t i = 0; i < length; i++)
        index[i] = node->index[index[i]];
      x = node->inputs[0];
    } else if (part != NO_INDEX) {
      for (size_t i = 0; i < length; i++)
        index[i] -= node->index[part];
      x = node->inputs[part];
    } else {
      return x;
    }
  }
}

NodeId build_gather(Model *model, NodeId x, const Index *index, size_t length) {
  Arena *scratch = arena_child(model->arena);
  Index *traced = COPY(scratch, Index, index, length);
  NodeId result = trace_source(model, x, traced, length);
  bool identity = length == node_length(model, result);
  for (size_t i = 0; identity && i < length; i++)
    identity = traced[i] == i;
  if (!identity) {
    const NodeId source = result;
    result = intern_node(model, (Node){.kind = NODE_GATHER,
                                       .length = length,
                                       .input_count = 1,
                                       .inputs = &source,
                                       .positive = model_node(model, source)->positive,
                                       .index = traced});
  }
  arena_free(scratch);
  return result;
}

NodeId build_select(Model *model, NodeId x, NodeId positions) {
  const size_t length = node_length(model, positions);
  const double *known = node_constant(model, positions);
  Arena *scratch = arena_child(model->arena);
  Index *index = NEW(scratch, Index, length);
  bool fixed = known != NULL;
  for (size_t i = 0; fixed && i < length; i++) {
    index[i] = selected_element(known[i], node_length(model, x));
    fixed = index[i] != NO_INDEX;
  }
  const NodeId result =
      fixed ? build_gather(model, x, index, length)
            : intern_node(model, (Node){.kind = NODE_SELECT,
                                        .length = length,
                                        .input_count = 2,
                                        .inputs = (NodeId[]){x, positions},
                                        .positive = model_node(model, x)->positive});
  arena_free(scratch);
  return result;
}

NodeId build_concat(Model *model, const NodeId *parts, size_t count) {
  if (count == 1) return parts[0];
  Arena *scratch = arena_child(model->arena);
  Index *start = NEW(scratch, Index, count + 1);
  bool positive = true;
  for (size_t k = 0; k < count; k++) {
    start[k + 1] = start[k] + (Index)node_length(model, parts[k]);
    positive = positive && model_node(model, parts[k])->positive;
  }
  const NodeId result = intern_node(model, (Node){.kind = NODE_CONCAT,
                                                  .length = start[count],
                                                  .input_count = count,
                                                  .inputs = parts,
                                                  .positive = positive,
                                                  .index = start});
  arena_free(scratch);
  return result;
}

// Zeros are dropped, so that a factor's contrasts couple only the rows of their own level.
NodeId build_linear(Model *model, const Sparse *matrix, NodeId x) {
  const Pattern *given = &matrix->pattern;
  Arena *scratch = arena_child(model->arena);
  Index *start = NEW(scratch, Index, given->rows + 1);
  Index *column = NEW(scratch, Index, pattern_entries(given));
  double *value = NEW(scratch, double, pattern_entries(given));
  Index kept = 0;
  for (size_t i = 0; i < given->rows; start[++i] = kept)
    for (Index e = given->start[i]; e < given->start[i + 1]; e++) {
      if (matrix->value[e] == 0) continue;
      column[kept] = given->column[e];
      value[kept++] = matrix->value[e];
    }
  const Sparse filled = {{given->rows, given->columns, start, column}, value};
  const NodeId result = intern_node(model, (Node){.kind = NODE_LINEAR,
                                                  .length = given->rows,
                                                  .input_count = 1,
                                                  .inputs = &x,
                                                  .linear = {.matrix = filled}});
  arena_free(scratch);
  return result;
}

NodeId build_sums(Model *model, NodeId x, const Index *group, size_t group_count) {
  const size_t length = node_length(model, x);
  Arena *scratch = arena_child(model->arena);
  Triplet *ones = NEW(scratch, Triplet, length);
  for (size_t i = 0; i < length; i++)
    ones[i] = (Triplet){group ? group[i] : 0, (Index)i, 1};
  const Sparse matrix =
      sparse_from_triplets(scratch, group ? group_count : 1, length, ones, length);
  const NodeId result = build_linear(model, &matrix, x);
  arena_free(scratch);
  return result;
}

NodeId build_block(Model *model, const ArrayFunction *function, size_t order, const NodeId *inputs,
                   size_t input_count, size_t length) {
  return intern_node(model, (Node){.kind = NODE_ARRAY_FUNCTION,
                                   .length = length,
                                   .input_count = input_count,
                                   .inputs = inputs,
                                   .block = {function, order}});
}

NodeId build_log_sd(Model *model, const Field *field, NodeId theta) {
  return intern_field_node(model, NODE_LOG_SD, field, theta, field->size);
}
