// The inside of a State, and the evaluation of one node: for the files of this folder alone.
#ifndef TGM_DAG_SLOT_H
#define TGM_DAG_SLOT_H

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"

// How a node is computed. A small model's nodes are so short that finding this out at each
// evaluation would cost as much as the arithmetic, so it is settled when the node is first used.
typedef enum Route {
  ROUTE_BY_KIND,
  ROUTE_KERNEL,
  ROUTE_NUMBER_SUM,     // x + sign y, of two numbers
  ROUTE_NUMBER_PRODUCT, // x y
  ROUTE_SUM,            // the same, of two arrays
  ROUTE_PRODUCT,
  ROUTE_SHIFT, // sign x + other_sign y, of an array x and a number y
  ROUTE_SCALE, // x y
} Route;

typedef struct Slot {
  const double *value;
  double *storage;  // `value`, unless the node is a constant
  double *tape;     // what the forward pass leaves for the reverse one
  uint64_t stamp;   // of the latest edit that `value` reflects
  uint64_t taped;   // the stamp that `tape` reflects
  uint64_t checked; // the clock when the node was last known to be current
  bool held;
  Route route;
  size_t length;
  size_t element_cost; // as state_work counts it
  union {
    struct {
      const double *x, *y;
      double sign, other_sign;
    };
    struct KernelCall *call;
    FieldWork *field_work;
  };
} Slot;

struct State {
  Arena *arena;
  const Model *model;
  Slot *slots;
  uint64_t clock; // counts edits
  uint64_t work;
  IndexList pending;
  LIST(struct FieldEntry {
    const Field *field;
    FieldWork *work;
  })
  fields;
};

// Gives a node its storage, and binds it to that of its inputs.
void node_allocate(State *state, NodeId id);
size_t node_tape_size(const Node *node);

// Recomputes each node in turn if an input is newer, or if its tape is wanted and old. The inputs
// from outside the list are current.
void state_update(State *state, const NodeId *nodes, size_t count, bool taped);
// The same, for nodes that are allocated and all known to be out of date.
void state_recompute(State *state, const NodeId *nodes, size_t count, bool taped);

// Computes `count` elements from `first` on. A node that reads its inputs whole computes them all.
void node_forward(State *state, NodeId id, size_t first, size_t count, bool taped);

// Adds a node's part to the adjoint of input k, after a taped forward pass. Not for a NODE_MAP or a
// NODE_CONCAT, which a ReversePass sees to itself.
void node_reverse(State *state, NodeId id, const double *adjoint, size_t k, double *input_adjoint);

// Sums, differences and products need no tape.
static inline bool node_is_arithmetic(const Node *node) {
  return node_properties(node)->arithmetic;
}

ArrayCall node_block_call(State *state, NodeId id);

#endif
