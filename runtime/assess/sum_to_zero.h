// The sum-to-zero correction of integrated LOO, for a field whose constraints are separate sums.
//
// When one value of a sum-to-zero field rises by d, the other n - 1 in its component each fall by
// d / (n - 1). This gives what that does to the log likelihood of their observations.
#ifndef TGM_ASSESS_SUM_TO_ZERO_H
#define TGM_ASSESS_SUM_TO_ZERO_H

#include "runtime/assess/own_latent.h"
#include "runtime/dag/state.h"

typedef struct SumToZero SumToZero;

// The arrays below are by owned value.
SumToZero *sum_to_zero_new(const OwnLatent *own, State *state);

// (n - 1) / n, or 1 for an island.
double sum_to_zero_freedom(const SumToZero *self, size_t k);

// Prepares for rises of up to reach_k either way, from the state's point, which is left as it was.
// False if the result would be inaccurate.
bool sum_to_zero_fit(SumToZero *self, const double *reach);

// Adds the change in the others' log likelihood as each value moves to t_k; -inf beyond its reach.
void sum_to_zero_add(const SumToZero *self, const double *t, double *out);

#endif
