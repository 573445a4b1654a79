// Computes a node of each kind from its inputs.
#include "runtime/dag/kernel_call.h"
#include "runtime/field/cost.h"
#include "runtime/math/vector.h"

static const double *input(const State *state, const Node *node, size_t k) {
  return state->slots[node->inputs[k]].value;
}

static void bind_arithmetic(const State *state, const Node *node, Slot *slot) {
  const bool product = node->map.function == FN_MULTIPLY;
  const double signs[] = {1, node->map.function == FN_SUBTRACT ? -1 : 1};
  const bool swapped = node_length(state->model, node->inputs[0]) < node->length;
  slot->x = input(state, node, swapped);
  slot->y = input(state, node, !swapped);
  slot->sign = signs[swapped];
  slot->other_sign = signs[!swapped];
  if (node->length == 1)
    slot->route = product ? ROUTE_NUMBER_PRODUCT : ROUTE_NUMBER_SUM;
  else if (node_length(state->model, node->inputs[!swapped]) < node->length)
    slot->route = product ? ROUTE_SCALE : ROUTE_SHIFT;
  else
    slot->route = product ? ROUTE_PRODUCT : ROUTE_SUM;
}

size_t node_tape_size(const Node *node) {
  if (node->kind == NODE_MAP && !node_is_arithmetic(node)) return node->input_count * node->length;
  if (node->kind == NODE_ARRAY_FUNCTION) return block_scratch_size(node->block.order);
  return node->kind == NODE_ENERGY ? node->length + node->field->coefficient_count : 0;
}

// About how many nanoseconds an element takes, with its share of the gradient.
enum { CALL_COST = 20 };
static size_t element_cost(const Node *node) {
  if (node->kind == NODE_ENERGY) return (size_t)field_row_cost(node->field);
  if (node->kind == NODE_LOG_DET) return 1 + (size_t)field_theta_cost(node->field);
  if (node->kind == NODE_LOG_SD) return node->field->costly_log_sd ? 200 : 5;
  if (node->kind == NODE_ARRAY_FUNCTION)
    return 10 + node->block.order * node->block.order / (node->length + 1);
  if (node->kind == NODE_LINEAR)
    return 1 + pattern_entries(&node->linear.matrix.pattern) / (2 * node->length + 1);
  if (node->kind != NODE_MAP || node_is_arithmetic(node)) return 1;
  return node->map.table && node->map.distribution->score_table->dimensions > 2 ? 100 : 5;
}

void node_allocate(State *state, NodeId id) {
  const Node *node = model_node(state->model, id);
  Slot *slot = &state->slots[id];
  slot->length = node->length;
  slot->element_cost = element_cost(node);
  slot->value = slot->storage = arena_lines(state->arena, node->length);
  if (node_tape_size(node) > 0) slot->tape = arena_lines(state->arena, node_tape_size(node));
  if (node_field(node)) {
    slot->field_work = state_field_work(state, node->field);
  } else if (node_is_arithmetic(node)) {
    bind_arithmetic(state, node, slot);
  } else if (node->kind == NODE_MAP) {
    slot->route = ROUTE_KERNEL;
    slot->call = kernel_call_new(state, id);
  }
}

VECTORISED static void select_elements(const State *state, const Node *node, size_t first,
                                       size_t end, double *out) {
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
    vector_fill(count, 0, out);
    for (size_t j = 0; j < a->pattern.columns; j++)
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

ArrayCall node_block_call(State *state, NodeId id) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  ArrayCall call = {.order = node->block.order, .out = slot->storage, .scratch = slot->tape};
  for (size_t k = 0; k < node->input_count; k++)
    call.in[k] = input(state, node, k);
  return call;
}

static void forward_by_kind(State *state, NodeId id, size_t first, size_t count) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  const double *x = node->input_count > 0 ? input(state, node, 0) : NULL;
  double *out = slot->storage;
  switch (node->kind) {
  case NODE_CONSTANT:
  case NODE_UNKNOWN:
  case NODE_MAP:
    break;
  case NODE_GATHER:
    vector_gather(count, input(state, node, 0), node->index + first, out + first);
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
  case NODE_ARRAY_FUNCTION: {
    const ArrayCall call = node_block_call(state, id);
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

ALWAYS_INLINE void compute(State *state, NodeId id, size_t first, size_t end, bool taped) {
  const Slot *slot = &state->slots[id];
  const double *x = slot->x, *y = slot->y, sign = slot->sign, other_sign = slot->other_sign;
  double *out = slot->storage;
  state->work += CALL_COST + (end - first) * slot->element_cost;
  switch (slot->route) {
  case ROUTE_BY_KIND:
    forward_by_kind(state, id, first, end - first);
    break;
  case ROUTE_KERNEL:
    kernel_call_run(slot->call, first, end - first, taped);
    break;
  case ROUTE_NUMBER_SUM:
    *out = *x + other_sign * *y;
    break;
  case ROUTE_NUMBER_PRODUCT:
    *out = *x * *y;
    break;
  case ROUTE_SUM:
#pragma omp simd
    for (size_t i = first; i < end; i++)
      out[i] = x[i] + other_sign * y[i];
    break;
  case ROUTE_PRODUCT:
#pragma omp simd
    for (size_t i = first; i < end; i++)
      out[i] = x[i] * y[i];
    break;
  case ROUTE_SHIFT:
  case ROUTE_SCALE: {
    const double factor = slot->route == ROUTE_SCALE ? *y : sign;
    const double shift = slot->route == ROUTE_SCALE ? 0 : other_sign * *y;
#pragma omp simd
    for (size_t i = first; i < end; i++)
      out[i] = factor * x[i] + shift;
    break;
  }
  }
}

VECTORISED void node_forward(State *state, NodeId id, size_t first, size_t count, bool taped) {
  compute(state, id, first, first + count, taped);
}

VECTORISED void state_recompute(State *state, const NodeId *nodes, size_t count, bool taped) {
  for (size_t i = 0; i < count; i++) {
    Slot *slot = &state->slots[nodes[i]];
    compute(state, nodes[i], 0, slot->length, taped);
    slot->stamp = slot->checked = state->clock;
    slot->taped = taped ? state->clock : 0;
  }
}
