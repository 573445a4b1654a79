// A pass backwards finds the range of each node that is read, and one forwards computes those. No
// node is stamped, so state_value still takes each to be out of date.
#include "runtime/dag/slice.h"

#include "runtime/dag/slot.h"

typedef struct NodeRange {
  NodeId node;
  size_t first, end; // empty if `end` is 0
} NodeRange;

struct Slice {
  State *state;
  LIST(NodeRange) ranges; // inputs first
  size_t size, count;
  const double **wanted;
};

static void widen(NodeRange *range, size_t first, size_t end) {
  if (range->end == 0 || first < range->first) range->first = first;
  if (end > range->end) range->end = end;
}

static void widen_to_set(NodeRange *range, ElementSet set) {
  if (!set.list && set.count > 0) widen(range, set.first, set.first + set.count);
  for (size_t e = 0; set.list && e < set.count; e++)
    widen(range, set.list[e], set.list[e] + 1);
}

// A matrix that is held in full multiplies every element of its input, if only by zero.
static bool reads_inputs_whole(const Node *node) {
  return !node_properties(node)->divisible || (node->kind == NODE_LINEAR && node->linear.by_column);
}

static void widen_inputs(const Model *model, NodeId id, NodeRange *ranges) {
  const Node *node = model_node(model, id);
  if (!node_properties(node)->divisible) widen(&ranges[id], 0, node->length);
  if (reads_inputs_whole(node)) {
    for (size_t k = 0; k < node->input_count; k++)
      widen(&ranges[node->inputs[k]], 0, node_length(model, node->inputs[k]));
    return;
  }
  for (size_t i = ranges[id].first; i < ranges[id].end; i++) {
    const ElementSet inputs = element_inputs(node, i);
    for (size_t k = inputs.first; k < inputs.first + inputs.count; k++)
      widen_to_set(&ranges[node->inputs[k]], element_reads(model, node, k, i));
  }
}

Slice *slice_new(Arena *arena, State *state, const NodeElement *wanted, size_t count) {
  const Model *model = state->model;
  Slice *slice = NEW(arena, Slice, 1);
  *slice = (Slice){state, .count = count, .wanted = NEW(arena, const double *, count)};
  Arena *scratch = arena_child(arena);
  NodeRange *ranges = NEW(scratch, NodeRange, model->nodes.count);
  for (size_t i = 0; i < count; i++)
    widen(&ranges[wanted[i].node], wanted[i].element, wanted[i].element + 1);
  for (NodeId id = (NodeId)model->nodes.count; id-- > 1;)
    if (ranges[id].end > 0 && !node_is_leaf(model_node(model, id))) widen_inputs(model, id, ranges);
  for (NodeId id = 1; id < model->nodes.count; id++) {
    if (ranges[id].end == 0 || node_is_leaf(model_node(model, id))) continue;
    if (!state->slots[id].value) node_allocate(state, id);
    PUSH(arena, slice->ranges, {id, ranges[id].first, ranges[id].end});
    slice->size += ranges[id].end - ranges[id].first;
  }
  arena_free(scratch);
  for (size_t i = 0; i < count; i++)
    slice->wanted[i] = state->slots[wanted[i].node].value + wanted[i].element;
  return slice;
}

size_t slice_size(const Slice *slice) {
  return slice->size;
}

void slice_read(const Slice *slice, double *out, size_t step) {
  for (size_t r = 0; r < slice->ranges.count; r++) {
    const NodeRange *range = &slice->ranges.items[r];
    node_forward(slice->state, range->node, range->first, range->end - range->first, false);
  }
  for (size_t i = 0; i < slice->count; i++)
    out[i * step] = *slice->wanted[i];
}
