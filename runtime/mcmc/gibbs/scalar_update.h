// What the samplers that update one element at a time have in common.
#ifndef TGM_MCMC_GIBBS_SCALAR_UPDATE_H
#define TGM_MCMC_GIBBS_SCALAR_UPDATE_H

#include "runtime/dag/markov_blanket.h"
#include "runtime/mcmc/sampler.h"

// Where an element has lain, and how far it tends to move: learnt in warm-up.
typedef struct ScalarTuning {
  double centre, spread, jump;
} ScalarTuning;

// One element, about to be updated.
typedef struct Scalar {
  const Sweep *sweep;
  const MarkovBlanket *blanket;
  const Variable *variable;
  size_t element;
  double value;        // now
  double lower, upper; // of a discrete element
  ScalarTuning scale;
  double latest; // what the state holds
} Scalar;

// The element's log conditional density at `value`, up to a constant; -inf where it is undefined.
double scalar_density(Scalar *scalar, double value);

// A Sampler's `prepare`, `start` and `archive`, and its `update` given a rule that returns the new
// value.
const void *scalar_prepare(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables);
void *scalar_start(const void *setup, const Sweep *sweep);
void scalar_archive(void *sampler, Archive *archive);
void scalar_update(void *sampler, const Sweep *sweep, double (*next_value)(Scalar *scalar));

// An obstacle to any of them, or NULL.
const char *scalar_obstacle(const Variable *variable);

// The slice sampler's rule, on which the others fall back.
double slice_next_value(Scalar *scalar);

#endif
