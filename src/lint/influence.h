// Traces the observations back through the DAG: to the values that they depend on at all, and to
// the sums through which they do.
//
// A predictor is an element that a law or a function that is not linear reads. If a change of some
// variables leaves every predictor as it was, the data cannot see that change. A random effect
// counts as its location plus noise, so the predictors depend on that location too.
#ifndef TGM_LINT_INFLUENCE_H
#define TGM_LINT_INFLUENCE_H

#include "runtime/dag/model.h"

typedef struct Bearing {
  bool *informed;      // by element; NULL if none is
  TripletList weights; // (predictor, element, weight), to be summed where they repeat
  bool opaque;         // it is read in other ways too, so the weights are not the whole story
  bool by_matrix;      // it is multiplied by a matrix
  bool by_effect;      // it is the location of a random effect
} Bearing;

typedef struct Influence {
  Bearing *bearings; // by variable
  size_t predictors;
  bool weighed; // false if the weights would have cost more than linear time
} Influence;

// NULL if nothing is observed.
const Influence *influence_new(Arena *arena, const Model *model);

enum { LAW_INPUT_COUNT = MAX_PARAMETERS + 5 };

// The arguments, and then the rest; NO_NODE where there is none.
static inline NodeId law_input_at(const Law *law, size_t which) {
  const NodeId others[] = {law->lower, law->upper, law->theta, law->sd, law->mean};
  return which < MAX_PARAMETERS ? law->arguments[which] : others[which - MAX_PARAMETERS];
}

// Where element i of an elementwise operation reads a node, which is repeated if it has one value.
static inline size_t repeated_element(const Model *model, NodeId id, size_t i) {
  return node_length(model, id) > 1 ? i : 0;
}

typedef struct Cell {
  NodeId node;
  size_t element;
} Cell;

// The same value, before any gathers and concatenations.
Cell cell_source(const Model *model, Cell cell);
// What an element of a NODE_MAP reads.
Cell cell_input(const Model *model, Cell cell, size_t k);

#endif
