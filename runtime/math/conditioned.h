// Sparse factors of a Gaussian with precision A, conditioned on C x = 0.
//
// The factor is a linear map x = M z. Each constraint forbids z one direction, its normal, and the
// normals are orthonormal. If z is standard normal but for those directions, x has the conditional
// law. A constraint costs about as much as a solve in the part of the factor that it spans, so
// thousands on separate parts cost no more than one on the whole.
#ifndef TGM_MATH_CONDITIONED_H
#define TGM_MATH_CONDITIONED_H

#include "runtime/math/sparse.h"

#include <gsl/gsl_rng.h>

// The ordering and fill for one symmetric pattern with a full diagonal. Threads may share it.
typedef struct ConditionedPlan ConditionedPlan;
// One thread's numbers for a plan.
typedef struct Conditioned Conditioned;

// The rows of C must be independent, and its arrays must outlive the plan.
const ConditionedPlan *conditioned_analyse(Arena *arena, const Pattern *pattern, const Sparse *c);
Conditioned *conditioned_new(Arena *arena, const ConditionedPlan *plan);

// `values` follow the pattern. True if they are finite and positive definite. False unless they are
// finite, and positive definite where C x = 0.
bool conditioned_factor(Conditioned *factor, const double *values);

// The rest need a successful factorisation. `out` may be the input.
// log det A + log det(C A^-1 C'): if C's rows are orthonormal, that of A on the subspace.
double conditioned_log_det(const Conditioned *factor);
// out = M z, for a confined z.
void conditioned_colour(Conditioned *factor, const double *z, double *out);
// out = M' g, confined: it takes a gradient in x to one in z.
void conditioned_pull_back(Conditioned *factor, const double *g, double *out);
// The inverse of conditioned_colour, for an x that meets the constraints.
void conditioned_whiten(Conditioned *factor, const double *x, double *out);
// Removes z's part along the normals, and returns that part's squared length.
double conditioned_confine(const Conditioned *factor, double *z);
// Adds a standard normal part along the normals, and returns its squared length.
double conditioned_release(const Conditioned *factor, gsl_rng *rng, double *z);

#endif
