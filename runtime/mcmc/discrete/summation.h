// Sums discrete unknowns out of a density, in new nodes of its model, and draws them back.
#ifndef TGM_MCMC_DISCRETE_SUMMATION_H
#define TGM_MCMC_DISCRETE_SUMMATION_H

#include "runtime/mcmc/discrete/elimination.h"
#include "runtime/mcmc/discrete/factor_graph.h"

// A value that an element can take, given those that are drawn before it.
typedef struct StateOutcome {
  Index choice; // counted from its lower bound
  Index chance; // where `chances` has its probability
} StateOutcome;

// The elements are drawn from the last to the first. Each has a row of outcomes for each joint
// choice of the later ones that it depends on.
typedef struct Summation {
  NodeId log_sum; // its elements add up to the log of the sum, over all values, of the density
  NodeId chances;
  size_t count;
  const DiscreteElement *elements;
  const TableFactor *rows; // by element: its row is this factor's entry
  IndexList starts;        // by row, and one more: its first outcome
  LIST(StateOutcome) outcomes;
} Summation;

// Of the target's terms that read these unknowns, whose model is `model`. NULL if their values are
// unbounded, too many of them meet, few elements of those terms read any, or they enter a function
// of whole arrays.
const Summation *summation_new(Arena *arena, Model *model, const Target *target,
                               const IndexList *unknowns);

// Draws the unknowns from their joint conditional. `choices` is scratch, by element.
void summation_draw(const Summation *summation, State *state, gsl_rng *rng, Index *choices);

#endif
