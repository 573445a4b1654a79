// Traces the observations back through the DAG: to the values that they depend on at all, and to
// the sums through which they do.
//
// A predictor is an element that a law or a function that is not linear reads. If a change of some
// variables leaves every predictor as it was, the data cannot see that change. A random effect
// counts as its location plus noise, so the predictors depend on that location too.
#ifndef TGM_LINT_INFLUENCE_H
#define TGM_LINT_INFLUENCE_H

#include "runtime/dag/model.h"

typedef struct Influence {
  bool *informed;      // by element; NULL if none is
  TripletList weights; // (predictor, element, weight), to be summed where they repeat
  bool opaque;         // it is read in other ways too, so the weights are not the whole story
  bool by_matrix;      // it is multiplied by a matrix
  bool by_effect;      // it is the location of a random effect
} Influence;

typedef struct Influences {
  Influence *by_variable; // by variable
  size_t predictors;
  bool weighed; // false if the weights would have cost more than linear time
} Influences;

// NULL if nothing is observed.
const Influences *influences_new(Arena *arena, const Model *model);

#endif
