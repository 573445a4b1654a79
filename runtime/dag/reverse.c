// Passes a node's adjoint back to one of its inputs: the chain rule, for each kind of node.
#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

// An element that nothing reads has adjoint 0, and must pass on 0 even if its partial is infinite.
ALWAYS_INLINE double chain(double adjoint, double partial) {
  return adjoint != 0 ? adjoint * partial : 0;
}

VECTORISED static void add_chained(size_t n, const double *adjoint, const double *partial,
                                   double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] += chain(adjoint[i], partial[i]);
}

VECTORISED static double sum_chained(size_t n, const double *adjoint, const double *partial) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (size_t i = 0; i < n; i++)
    total += chain(adjoint[i], partial[i]);
  return total;
}

static void map(const State *state, NodeId id, const double *adjoint, size_t k, double *out) {
  const Node *node = model_node(state->model, id);
  const size_t n = node->length;
  const double *partial;
  bool uniform = true; // one partial serves every element
  const double sign = node->map.function == FN_SUBTRACT && k == 1 ? -1 : 1;
  if (!node_is_arithmetic(node)) {
    partial = state->slots[id].tape + k * n;
    uniform = false;
  } else if (node->map.function == FN_MULTIPLY) {
    partial = state->slots[node->inputs[1 - k]].value;
    uniform = node_length(state->model, node->inputs[1 - k]) < n;
  } else {
    partial = &sign;
  }
  if (n == 1)
    *out += chain(*adjoint, *partial);
  else if (node_length(state->model, node->inputs[k]) < n)
    *out += uniform ? *partial * vector_sum(n, adjoint) : sum_chained(n, adjoint, partial);
  else if (uniform)
    vector_add_scaled(n, *partial, adjoint, out);
  else
    add_chained(n, adjoint, partial, out);
}

static void select_elements(const State *state, const Node *node, const double *adjoint,
                            double *out) {
  const double *position = state->slots[node->inputs[1]].value;
  const size_t length = node_length(state->model, node->inputs[0]);
  for (size_t i = 0; i < node->length; i++) {
    const Index at = selected_element(position[i], length);
    if (at != NO_INDEX) out[at] += adjoint[i];
  }
}

static void linear(const Node *node, const double *adjoint, double *out) {
  const size_t columns = node->linear.matrix.pattern.columns;
  if (!node->linear.by_column || node->length <= columns) {
    sparse_add_transposed(&node->linear.matrix, adjoint, out);
    return;
  }
  for (size_t j = 0; j < columns; j++)
    out[j] += vector_dot(node->length, node->linear.by_column + j * node->length, adjoint);
}

static void block(State *state, NodeId id, const double *adjoint, size_t k, double *out) {
  const BlockCall call = node_block_call(state, id);
  double *input_adjoints[BLOCK_MAX_INPUTS] = {0};
  input_adjoints[k] = out;
  model_node(state->model, id)->block.function->reverse(&call, adjoint, input_adjoints);
}

void node_reverse(State *state, NodeId id, const double *adjoint, size_t k, double *input_adjoint) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  const double *x = state->slots[node->inputs[k]].value;
  switch (node->kind) {
  case NODE_CONSTANT:
  case NODE_UNKNOWN:
    break;
  case NODE_MAP:
    map(state, id, adjoint, k, input_adjoint);
    break;
  case NODE_GATHER:
    for (size_t i = 0; i < node->length; i++)
      input_adjoint[node->index[i]] += adjoint[i];
    break;
  case NODE_SELECT:
    if (k == 0) select_elements(state, node, adjoint, input_adjoint);
    break;
  case NODE_CONCAT:
    vector_add_scaled(node_length(state->model, node->inputs[k]), 1, adjoint + node->index[k],
                      input_adjoint);
    break;
  case NODE_LINEAR:
    linear(node, adjoint, input_adjoint);
    break;
  case NODE_BLOCK:
    block(state, id, adjoint, k, input_adjoint);
    break;
  case NODE_COEFFICIENTS:
    field_coefficients_reverse(slot->field_work, x, adjoint, input_adjoint);
    break;
  case NODE_LOG_DET:
    field_log_det_reverse(slot->field_work, x, *adjoint, input_adjoint);
    break;
  case NODE_LOG_SD:
    field_log_sd_reverse(slot->field_work, x, adjoint, input_adjoint);
    break;
  case NODE_ENERGY: // as a term, it has one adjoint for all its elements
    if (k == 0)
      vector_add_scaled(node->length, -*adjoint, slot->tape, input_adjoint);
    else
      vector_add_scaled(node->field->coefficient_count, -0.5 * *adjoint, slot->tape + node->length,
                        input_adjoint);
    break;
  }
}
