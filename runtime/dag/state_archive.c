// Saves a state to the last bit, but without the values that loading can compute again: at a
// million rows those are nearly all of it.
#include "runtime/dag/slot.h"
#include "runtime/math/vector.h"

#include <string.h>

typedef enum Saved {
  SAVED_VALUES,
  SAVED_NOTHING,  // the node is out of date, so its values will never be read
  SAVED_AS_FRESH, // computing it from its inputs gives the same bits
} Saved;

static bool is_taped(const Slot *slot) {
  return slot->taped == slot->stamp;
}

static bool is_outdated(const State *state, NodeId id, const Saved *saved) {
  const Node *node = model_node(state->model, id);
  for (size_t k = 0; k < node->input_count; k++)
    if (saved[node->inputs[k]] == SAVED_NOTHING ||
        state->slots[node->inputs[k]].stamp > state->slots[id].stamp)
      return true;
  return false;
}

static void compute_uncounted(State *state, NodeId id) {
  const uint64_t work = state->work;
  node_forward(state, id, 0, node_length(state->model, id), is_taped(&state->slots[id]));
  state->work = work;
}

// A node that was updated an element at a time may differ in its last bit, and one that a sampler
// has written may differ altogether. Either is left as it was.
static bool is_as_fresh(Arena *arena, State *state, NodeId id) {
  const Node *node = model_node(state->model, id);
  const Slot *slot = &state->slots[id];
  const size_t tape_size = is_taped(slot) ? node_tape_size(node) : 0;
  Arena *scratch = arena_child(arena);
  const double *values = COPY(scratch, double, slot->storage, node->length);
  const double *tape = COPY(scratch, double, slot->tape, tape_size);
  compute_uncounted(state, id);
  const bool same = memcmp(values, slot->storage, node->length * sizeof *values) == 0 &&
                    (tape_size == 0 || memcmp(tape, slot->tape, tape_size * sizeof *tape) == 0);
  if (!same) vector_copy(node->length, values, slot->storage);
  if (!same) vector_copy(tape_size, tape, slot->tape);
  arena_free(scratch);
  return same;
}

// What is computed whole may be dear, or keep factors of its own, so it is always saved.
static Saved how_to_save(Arena *arena, State *state, NodeId id, const Saved *saved) {
  const Node *node = model_node(state->model, id);
  if (node_is_leaf(node) || state->slots[id].held) return SAVED_VALUES;
  if (state->slots[id].stamp == 0 || is_outdated(state, id, saved)) return SAVED_NOTHING;
  return node_properties(node)->divisible && is_as_fresh(arena, state, id) ? SAVED_AS_FRESH
                                                                           : SAVED_VALUES;
}

void state_archive(State *state, Archive *archive) {
  Arena *scratch = arena_child(state->arena);
  Saved *saved = NEW(scratch, Saved, state->model->nodes.count);
  ARCHIVE(archive, state->clock);
  for (NodeId id = 1; id < state->model->nodes.count && !archive->failed; id++) {
    const Node *node = model_node(state->model, id);
    Slot *slot = &state->slots[id];
    if (node->kind == NODE_CONSTANT) continue;
    archive_expect(archive, node->length << 8 | node->kind);
    ARCHIVE(archive, slot->stamp);
    ARCHIVE(archive, slot->taped);
    ARCHIVE(archive, slot->checked);
    size_t how = archive->loading ? SAVED_NOTHING : how_to_save(scratch, state, id, saved);
    archive_count(archive, &how, SAVED_AS_FRESH);
    saved[id] = (Saved)how;
    if (archive->failed || slot->stamp == 0) continue;
    if (!slot->value) node_allocate(state, id);
    if (archive->loading && how == SAVED_AS_FRESH) compute_uncounted(state, id);
    if (how != SAVED_VALUES) continue;
    archive_doubles(archive, node->length, slot->storage);
    if (is_taped(slot)) archive_doubles(archive, node_tape_size(node), slot->tape);
  }
  arena_free(scratch);
}
