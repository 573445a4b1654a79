// Saves a state to the last bit, but without the values that loading can compute again: at a
// million rows those are nearly all of it.
#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

#include <string.h>

// Nodes are computed in pieces, so that trying one takes little memory.
enum { PIECE = 1 << 14 };

typedef enum Saved {
  SAVED_VALUES,
  SAVED_NOTHING,  // the node is out of date, so its values will never be read
  SAVED_AS_FRESH, // computing it from its inputs gives the same bits
} Saved;

static bool is_taped(const Slot *slot) {
  return slot->taped == slot->stamp;
}

static size_t piece_at(const Node *node, size_t first) {
  return node->length - first < PIECE ? node->length - first : PIECE;
}

static void compute_uncounted(State *state, NodeId id, size_t first) {
  const uint64_t work = state->work;
  node_forward(state, id, first, piece_at(model_node(state->model, id), first),
               is_taped(&state->slots[id]));
  state->work = work;
}

// A divisible node's values, and then each row of its tape.
static double *row_of(const Slot *slot, size_t row) {
  return row == 0 ? slot->storage : slot->tape + (row - 1) * slot->length;
}

// A node that was updated an element at a time may differ in its last bit, and one that a sampler
// has written may differ altogether. Either is left as it was.
static bool is_as_fresh(Arena *arena, State *state, NodeId id) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  const size_t rows = 1 + (is_taped(slot) ? node_tape_size(node) / node->length : 0);
  Arena *scratch = arena_child(arena);
  double *before = NEW(scratch, double, rows *piece_at(node, 0));
  bool same = true;
  for (size_t first = 0; same && first < node->length; first += PIECE) {
    const size_t count = piece_at(node, first);
    for (size_t row = 0; row < rows; row++)
      vector_copy(count, row_of(slot, row) + first, before + row * count);
    compute_uncounted(state, id, first);
    for (size_t row = 0; same && row < rows; row++)
      same = memcmp(before + row * count, row_of(slot, row) + first, count * sizeof *before) == 0;
    for (size_t row = 0; !same && row < rows; row++)
      vector_copy(count, before + row * count, row_of(slot, row) + first);
  }
  arena_free(scratch);
  return same;
}

// What is known of the nodes that have been saved so far.
typedef struct Earlier {
  Saved how;
  uint64_t stamp; // that it would have if it were brought up to date
} Earlier;

// What is computed whole may be dear, or keep factors of its own, so it is always saved. So is a
// node that is newer than an input which is itself out of date.
static Earlier how_to_save(Arena *arena, State *state, NodeId id, const Earlier *earlier) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  uint64_t latest = 1;
  bool has_inputs = !node_is_leaf(node) && !slot->held;
  for (size_t k = 0; k < node->input_count && !slot->held; k++) {
    const Earlier input = earlier[node->inputs[k]];
    latest = input.stamp > latest ? input.stamp : latest;
    has_inputs = has_inputs && input.how != SAVED_NOTHING;
  }
  if (latest > slot->stamp) return (Earlier){SAVED_NOTHING, latest};
  const bool fresh =
      has_inputs && node_properties(node)->divisible && is_as_fresh(arena, state, id);
  return (Earlier){fresh ? SAVED_AS_FRESH : SAVED_VALUES, slot->stamp};
}

void state_archive(State *state, Archive *archive) {
  Arena *scratch = arena_child(state->arena);
  Earlier *earlier = NEW(scratch, Earlier, state->model->nodes.count);
  ARCHIVE(archive, state->clock);
  for (NodeId id = 1; id < state->model->nodes.count && !archive->failed; id++) {
    const Node *node = model_node(state->model, id);
    Slot *slot = &state->slots[id];
    if (node->kind == NODE_CONSTANT) continue;
    archive_expect(archive, node->length << 8 | node->kind);
    ARCHIVE(archive, slot->stamp);
    ARCHIVE(archive, slot->taped);
    ARCHIVE(archive, slot->checked);
    if (!archive->loading) earlier[id] = how_to_save(scratch, state, id, earlier);
    size_t how = earlier[id].how;
    archive_count(archive, &how, SAVED_AS_FRESH);
    if (archive->failed || slot->stamp == 0) continue;
    if (!slot->value) node_allocate(state, id);
    for (size_t at = 0; archive->loading && how == SAVED_AS_FRESH && at < node->length; at += PIECE)
      compute_uncounted(state, id, at);
    if (how != SAVED_VALUES) continue;
    archive_doubles(archive, node->length, slot->storage);
    if (is_taped(slot)) archive_doubles(archive, node_tape_size(node), slot->tape);
  }
  arena_free(scratch);
}
