// The inside of a State, and the evaluation of one node: for the files of this folder alone.
#ifndef TGM_DAG_SLOT_H
#define TGM_DAG_SLOT_H

#include "runtime/dag/state.h"

typedef struct Slot {
  const double *value;
  double *storage; // `value`, unless the node is a constant
  double *tape;    // what the forward pass leaves for the reverse one
  FieldWork *field_work;
  uint64_t stamp;   // of the latest edit that `value` reflects
  uint64_t taped;   // the stamp that `tape` reflects
  uint64_t checked; // the clock when the node was last known to be current
  bool held;
} Slot;

struct State {
  Arena *arena;
  const Model *model;
  Slot *slots;
  uint64_t clock; // counts edits
  IndexList pending;
  LIST(struct FieldEntry {
    const Field *field;
    FieldWork *work;
  })
  fields;
};

// Recomputes a node if an input is newer, or if its tape is wanted and old. Its inputs are current.
void state_update(State *state, NodeId id, bool taped);

// Computes `count` elements from `first` on. A node that reads its inputs whole computes them all.
void node_forward(State *state, NodeId id, size_t first, size_t count, bool taped);

// Adds the node's part to the adjoint of input k, after a taped forward pass.
void node_reverse(State *state, NodeId id, const double *adjoint, size_t k, double *input_adjoint);

// Sums, differences and products need no tape.
static inline bool node_is_arithmetic(const Node *node) {
  return node->kind == NODE_MAP && node->map.function <= FN_MULTIPLY;
}

// The element that a NODE_SELECT's position names, or NO_INDEX.
static inline Index selected_element(double position, size_t length) {
  return position >= 0 && position < (double)length && position == floor(position) ? (Index)position
                                                                                   : NO_INDEX;
}

BlockCall node_block_call(State *state, NodeId id);

#endif
