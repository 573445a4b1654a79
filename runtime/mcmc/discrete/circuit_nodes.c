// Builds a circuit into its model: the gates of one level that do the same thing make one node.
#include "runtime/dag/build.h"
#include "runtime/dag/intern.h"
#include "runtime/mcmc/discrete/circuit_gates.h"

#include <stdlib.h>

// A gate in a list that is sorted by `key`, and then by gate.
typedef struct KeyedGate {
  uint64_t key;
  Gate gate;
  Index origin; // its place before sorting
} KeyedGate;

static int by_key(const void *a, const void *b) {
  const KeyedGate *x = a, *y = b;
  if (x->key != y->key) return x->key > y->key ? 1 : -1;
  return (x->gate > y->gate) - (x->gate < y->gate);
}

// The values of gates that are all constants, or all in one node.
static NodeId values_in_one_node(Arena *arena, const Circuit *circuit, const IndexList *gates) {
  const NodeId source = circuit->gates.items[gates->items[0]].node;
  double *values = NEW(arena, double, gates->count);
  Index *index = NEW(arena, Index, gates->count);
  for (size_t i = 0; i < gates->count; i++) {
    index[i] = circuit->gates.items[gates->items[i]].element;
    if (source == NO_NODE) values[i] = *gate_value(circuit, gates->items[i]);
  }
  return source == NO_NODE ? build_constant(circuit->model, values, gates->count)
                           : build_gather(circuit->model, source, index, gates->count);
}

// As circuit_build, of gates that are built already.
static NodeId distinct_values(Arena *arena, const Circuit *circuit, const Gate *gates, size_t count,
                              Index *places) {
  KeyedGate *sorted = NEW(arena, KeyedGate, count);
  for (Index i = 0; i < count; i++)
    sorted[i] = (KeyedGate){circuit->gates.items[gates[i]].node, gates[i], i};
  qsort(sorted, count, sizeof *sorted, by_key);
  IndexList parts = {0}, part = {0};
  for (Index i = 0, distinct = 0; i < count; i++) {
    if (i == 0 || sorted[i].gate != sorted[i - 1].gate) {
      PUSH(arena, part, sorted[i].gate);
      distinct++;
    }
    places[sorted[i].origin] = distinct - 1;
    if (i + 1 < count && sorted[i + 1].key == sorted[i].key) continue;
    PUSH(arena, parts, values_in_one_node(arena, circuit, &part));
    part.count = 0;
  }
  return build_concat(circuit->model, parts.items, parts.count);
}

static NodeId build_maps(Arena *arena, const Circuit *circuit, const KeyedGate *group,
                         size_t count) {
  const GateRecord *records = circuit->gates.items;
  Node node = circuit->maps.items[records[group->gate].operation - FIRST_MAP];
  NodeId inputs[KERNEL_MAX_INPUTS] = {0};
  Index *arguments = NEW(arena, Gate, count), *places = NEW(arena, Index, count);
  for (size_t k = 0; k < node.input_count; k++) {
    for (size_t i = 0; i < count; i++)
      arguments[i] = circuit->operands.items[records[group[i].gate].first + k].gate;
    inputs[k] = distinct_values(arena, circuit, arguments, count, places);
    if (node_length(circuit->model, inputs[k]) > 1)
      inputs[k] = build_gather(circuit->model, inputs[k], places, count);
  }
  if (node.map.function != FN_COUNT)
    return build_function(circuit->model, node.map.function, inputs);
  node.inputs = inputs, node.length = 0, node.positive = false;
  return intern_map(circuit->model, node);
}

static NodeId build_weighted_sums(Arena *arena, const Circuit *circuit, const KeyedGate *group,
                                  size_t count) {
  TripletList entries = {0};
  IndexList summands = {0};
  for (Index i = 0; i < count; i++) {
    const GateRecord *record = &circuit->gates.items[group[i].gate];
    for (Index k = record->first; k < record->first + record->count; k++) {
      PUSH(arena, entries, {i, 0, circuit->operands.items[k].weight});
      PUSH(arena, summands, circuit->operands.items[k].gate);
    }
  }
  Index *places = NEW(arena, Index, summands.count);
  const NodeId x = distinct_values(arena, circuit, summands.items, summands.count, places);
  for (size_t e = 0; e < entries.count; e++)
    entries.items[e].column = places[e];
  const Sparse matrix = sparse_from_triplets(arena, count, node_length(circuit->model, x),
                                             entries.items, entries.count);
  const NodeId sums = build_linear(circuit->model, &matrix, x);
  // A summand may be infinite, and the zeros of a full matrix would carry that to every other sum.
  Node *node = &circuit->model->nodes.items[sums];
  if (node->kind == NODE_LINEAR) node->linear.by_column = NULL;
  return sums;
}

// Those that these gates need, and that are not yet built, by level and operation.
static KeyedGate *unbuilt_gates(Arena *arena, const Circuit *circuit, const Gate *gates,
                                size_t *count) {
  bool *needed = NEW(arena, bool, circuit->gates.count);
  for (size_t i = 0; i < *count; i++)
    needed[gates[i]] = true;
  KeyedGate *found = NEW(arena, KeyedGate, circuit->gates.count);
  *count = 0;
  for (Gate g = (Gate)circuit->gates.count; g-- > 0;) {
    const GateRecord *record = &circuit->gates.items[g];
    if (!needed[g] || record->level == 0 || record->node != NO_NODE) continue;
    found[(*count)++] = (KeyedGate){(uint64_t)record->level << 32 | record->operation, g, 0};
    for (Index k = record->first; k < record->first + record->count; k++)
      needed[circuit->operands.items[k].gate] = true;
  }
  qsort(found, *count, sizeof *found, by_key);
  return found;
}

NodeId circuit_build(Circuit *circuit, const Gate *gates, size_t count, Index *places) {
  Arena *scratch = arena_child(circuit->arena);
  size_t unbuilt = count;
  const KeyedGate *order = unbuilt_gates(scratch, circuit, gates, &unbuilt);
  for (size_t first = 0, end = 0; first < unbuilt; first = end) {
    while (end < unbuilt && order[end].key == order[first].key)
      end++;
    Arena *own = arena_child(scratch);
    const NodeId node = circuit->gates.items[order[first].gate].operation == OPERATION_SUM
                            ? build_weighted_sums(own, circuit, order + first, end - first)
                            : build_maps(own, circuit, order + first, end - first);
    arena_free(own);
    for (size_t i = first; i < end; i++) {
      circuit->gates.items[order[i].gate].node = node;
      circuit->gates.items[order[i].gate].element = (Index)(i - first);
    }
  }
  const NodeId result = distinct_values(scratch, circuit, gates, count, places);
  arena_free(scratch);
  return result;
}
