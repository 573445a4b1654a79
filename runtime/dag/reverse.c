// Passes a node's adjoint back to one of its inputs: the chain rule, for the kinds of node that
// are not elementwise.
#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

// Rows that are sorted by group add to one place many times running. Each addition would wait for
// the last to be stored, so a run is summed first. The two ends tell whether there are runs.
static void scatter(const Node *node, size_t source_length, const double *adjoint, double *out) {
  const size_t n = node->length;
  const Index *index = node->index;
  if (n < 4 * source_length || (index[0] != index[2] || index[n - 3] != index[n - 1])) {
    vector_scatter_add(n, adjoint, index, out);
    return;
  }
  double sum = adjoint[0];
  for (size_t i = 1; i < n; i++) {
    if (index[i] != index[i - 1]) out[index[i - 1]] += sum, sum = 0;
    sum += adjoint[i];
  }
  out[index[n - 1]] += sum;
}

VECTORISED static void select_elements(const State *state, const Node *node, const double *adjoint,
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
  const ArrayCall call = node_block_call(state, id);
  double *input_adjoints[ARRAY_MAX_INPUTS] = {0};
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
  case NODE_MAP:
  case NODE_CONCAT:
    break;
  case NODE_GATHER:
    scatter(node, node_length(state->model, node->inputs[0]), adjoint, input_adjoint);
    break;
  case NODE_SELECT:
    if (k == 0) select_elements(state, node, adjoint, input_adjoint);
    break;
  case NODE_LINEAR:
    linear(node, adjoint, input_adjoint);
    break;
  case NODE_ARRAY_FUNCTION:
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
