// Computes a node of each kind from its inputs.
#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

// Kernels run over this many elements at a time, so that their scratch stays in the first cache.
enum { CHUNK = 256 };

static const double *input(const State *state, const Node *node, size_t k) {
  return state->slots[node->inputs[k]].value;
}

static bool is_repeated(const State *state, const Node *node, size_t k) {
  return node_length(state->model, node->inputs[k]) < node->length;
}

VECTORISED static void scale_and_shift(size_t n, double a, const double *x, double b, double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] = a * x[i] + b;
}

VECTORISED static void multiply(size_t n, const double *x, const double *y, double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] = x[i] * y[i];
}

static void arithmetic(const State *state, const Node *node, size_t first, size_t n, double *out) {
  const double *x = input(state, node, 0), *y = input(state, node, 1);
  const bool product = node->map.function == FN_MULTIPLY;
  const double sign = node->map.function == FN_SUBTRACT ? -1 : 1;
  if (node->length == 1) {
    *out = product ? *x * *y : *x + sign * *y;
  } else if (is_repeated(state, node, 0)) {
    scale_and_shift(n, product ? *x : sign, y + first, product ? 0 : *x, out);
  } else if (is_repeated(state, node, 1)) {
    scale_and_shift(n, product ? *y : 1, x + first, product ? 0 : sign * *y, out);
  } else if (product) {
    multiply(n, x + first, y + first, out);
  } else {
    vector_combine(n, 1, x + first, sign, y + first, out);
  }
}

static void map(const State *state, const Node *node, const Slot *slot, size_t first, size_t count,
                bool taped) {
  double repeated[KERNEL_MAX_INPUTS][CHUNK], unread[KERNEL_MAX_INPUTS][CHUNK];
  Lanes lanes;
  lanes.distribution = node->map.distribution;
  lanes.table = node->map.table;
  lanes.wanted = 0;
  unsigned repeats = 0;
  for (size_t k = 0; k < node->input_count; k++) {
    if (taped && !node_constant(state->model, node->inputs[k])) lanes.wanted |= 1U << k;
    if (!is_repeated(state, node, k)) continue;
    repeats |= 1U << k;
    vector_fill(count < CHUNK ? count : CHUNK, *input(state, node, k), repeated[k]);
  }
  for (size_t at = first, end = first + count; at < end; at += CHUNK) {
    lanes.count = end - at < CHUNK ? end - at : CHUNK;
    lanes.out = slot->storage + at;
    for (size_t k = 0; k < node->input_count; k++) {
      lanes.in[k] = repeats >> k & 1 ? repeated[k] : input(state, node, k) + at;
      lanes.partial[k] = lanes.wanted >> k & 1 ? slot->tape + k * node->length + at : unread[k];
    }
    node->map.kernel(&lanes);
  }
}

static void select_elements(const State *state, const Node *node, size_t first, size_t end,
                            double *out) {
  const double *x = input(state, node, 0), *position = input(state, node, 1);
  const size_t length = node_length(state->model, node->inputs[0]);
  for (size_t i = first; i < end; i++) {
    const Index at = selected_element(position[i], length);
    out[i] = at == NO_INDEX ? NAN : x[at];
  }
}

static void concatenate(const State *state, const Node *node, size_t first, size_t end,
                        double *out) {
  for (size_t k = 0, offset = 0; offset < end; k++) {
    const size_t next = offset + node_length(state->model, node->inputs[k]);
    const size_t from = first > offset ? first : offset, to = end < next ? end : next;
    if (from < to) vector_copy(to - from, input(state, node, k) + from - offset, out + from);
    offset = next;
  }
}

static void linear(const Node *node, const double *x, size_t first, size_t count, double *out) {
  const Sparse *a = &node->linear.matrix;
  if (node->linear.by_column && count > a->pattern.columns) {
    scale_and_shift(count, x[0], node->linear.by_column + first, 0, out);
    for (size_t j = 1; j < a->pattern.columns; j++)
      vector_add_scaled(count, x[j], node->linear.by_column + j * node->length + first, out);
    return;
  }
  Sparse rows = *a;
  rows.pattern.rows = count;
  rows.pattern.start += first;
  sparse_multiply(&rows, x, out);
}

VECTORISED static void halve_negated_products(size_t n, const double *x, const double *y,
                                              double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] = -0.5 * x[i] * y[i];
}

// The tape holds Q x, and then x' B_j x for each j.
static void energy(const State *state, const Node *node, const Slot *slot, size_t first,
                   size_t count) {
  const double *x = input(state, node, 0), *coefficients = input(state, node, 1);
  if (count == node->length) {
    field_product(node->field, coefficients, x, slot->tape, slot->tape + count);
    halve_negated_products(count, x, slot->tape, slot->storage);
    return;
  }
  for (size_t i = first; i < first + count; i++)
    slot->storage[i] = -0.5 * x[i] * field_product_row(node->field, coefficients, x, i);
}

BlockCall node_block_call(State *state, NodeId id) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  BlockCall call = {.order = node->block.order, .out = slot->storage, .scratch = slot->tape};
  for (size_t k = 0; k < node->input_count; k++)
    call.in[k] = input(state, node, k);
  return call;
}

void node_forward(State *state, NodeId id, size_t first, size_t count, bool taped) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  const double *x = node->input_count > 0 ? input(state, node, 0) : NULL;
  double *out = slot->storage;
  switch (node->kind) {
  case NODE_CONSTANT:
  case NODE_UNKNOWN:
    break;
  case NODE_MAP:
    if (node_is_arithmetic(node))
      arithmetic(state, node, first, count, out + first);
    else
      map(state, node, slot, first, count, taped);
    break;
  case NODE_GATHER:
    x = input(state, node, 0);
    for (size_t i = first; i < first + count; i++)
      out[i] = x[node->index[i]];
    break;
  case NODE_SELECT:
    select_elements(state, node, first, first + count, out);
    break;
  case NODE_CONCAT:
    concatenate(state, node, first, first + count, out);
    break;
  case NODE_LINEAR:
    linear(node, input(state, node, 0), first, count, out + first);
    break;
  case NODE_BLOCK: {
    const BlockCall call = node_block_call(state, id);
    node->block.function->forward(&call);
    break;
  }
  case NODE_COEFFICIENTS:
    field_coefficients(slot->field_work, x, out);
    break;
  case NODE_LOG_DET:
    *out = field_log_det(slot->field_work, x);
    break;
  case NODE_LOG_SD:
    field_log_sd(slot->field_work, x, out);
    break;
  case NODE_ENERGY:
    energy(state, node, slot, first, count);
    break;
  }
}
