// Which elements of its inputs an element of a node reads.
#ifndef TGM_DAG_ANALYSIS_READS_H
#define TGM_DAG_ANALYSIS_READS_H

#include "runtime/dag/state.h"

#include <math.h>

// Where element i of an elementwise operation reads a node, which is repeated if it has one value.
static inline size_t broadcast_index(const Model *model, NodeId node, size_t i) {
  return node_length(model, node) > 1 ? i : 0;
}

// That element's value; `absent` for NO_NODE.
static inline double state_element(State *state, NodeId node, size_t i, double absent) {
  if (node == NO_NODE) return absent;
  return state_value(state, node)[broadcast_index(state_model(state), node, i)];
}

// The same before sampling: `absent` for NO_NODE, or a node that is not a constant.
static inline double constant_element(const Model *model, NodeId node, size_t i, double absent) {
  if (node == NO_NODE || !node_constant(model, node)) return absent;
  return node_constant(model, node)[broadcast_index(model, node, i)];
}

// For a loop over many elements: a node's current values, or the one at `absent` for NO_NODE.
typedef struct Strided {
  const double *values;
  size_t step;
} Strided;

static inline Strided state_strided(State *state, NodeId node, const double *absent) {
  if (node == NO_NODE) return (Strided){absent, 0};
  return (Strided){state_value(state, node), node_length(state_model(state), node) > 1};
}

static inline double strided_at(Strided from, size_t i) {
  return from.values[i * from.step];
}

// The element that a NODE_SELECT's position names, or NO_INDEX.
static inline Index selected_element(double position, size_t length) {
  return position >= 0 && position < (double)length && position == floor(position) ? (Index)position
                                                                                   : NO_INDEX;
}

// Some elements of one node: list[0 .. count), or with no list, `count` of them from `first` on.
typedef struct ElementSet {
  Index first, count;
  const Index *list;
} ElementSet;

static inline Index element_set_at(ElementSet set, size_t e) {
  return set.list ? set.list[e] : set.first + (Index)e;
}

// The elements of input k that the node's element i may read.
ElementSet element_reads(const Model *model, const Node *node, size_t k, size_t i);
// The inputs that it reads at all: of a concatenation, just one.
ElementSet element_inputs(const Node *node, size_t i);
// What an element of an elementwise operation reads in input k.
NodeElement element_operand(const Model *model, NodeElement of, size_t k);

// Row i is element_reads of i. False, with nothing set, if each element may read all of input k.
bool node_reads(Arena *arena, const Model *model, NodeId id, size_t k, Pattern *reads);

#endif
