// Laplace approximations to the conditional of some smooth unknowns, one for each joint value of
// some discrete ones.
//
// Every other unknown is held at a reference point, in a state of its own. So an approximation is a
// function of the discrete values alone, and remembering it changes nothing but the time taken.
#ifndef TGM_MCMC_DISCRETE_CONDITIONAL_LAPLACE_H
#define TGM_MCMC_DISCRETE_CONDITIONAL_LAPLACE_H

#include "runtime/dag/subgraph.h"

// The normal with this mean and the precision L L'.
typedef struct NormalApproximation {
  double *mean, *factor;
  double log_determinant; // of L
} NormalApproximation;

typedef struct ConditionalLaplace ConditionalLaplace;

// The sources of `discrete` and of `smooth` are the two sets of unknowns.
ConditionalLaplace *conditional_laplace_new(Arena *arena, const Subgraph *discrete,
                                            const Subgraph *smooth);

// How many approximations it can remember.
size_t conditional_laplace_capacity(const Subgraph *smooth);

// Takes this state as the reference point.
void conditional_laplace_refer(ConditionalLaplace *self, State *state);

// It lasts until the next call. NULL if the density is zero where the search for its mode starts.
const NormalApproximation *conditional_laplace_at(ConditionalLaplace *self, const double *discrete);

void conditional_laplace_archive(ConditionalLaplace *self, Archive *archive);

#endif
