// Sparse factors of a Gaussian with precision A, conditioned on any linear constraints C x = 0.
//
// The factor is a linear map x = M z, and S = M M' is the covariance. Without constraints, M is the
// inverse of A's Cholesky factor, up to a permutation. Each independent constraint forbids z one
// direction, its normal: if z is standard normal in the others, x has the conditional law.
//
// CHOLMOD orders the pattern. The numeric work is ours: it allocates nothing, and a large factor
// shares it among the team of its arena, with the same outcome whatever that is.
#ifndef TGM_MATH_CHOLESKY_H
#define TGM_MATH_CHOLESKY_H

#include "runtime/math/sparse.h"

#include <gsl/gsl_rng.h>

// The ordering and fill of one symmetric pattern with a full diagonal. Threads may share it.
typedef struct CholeskyPlan CholeskyPlan;
// One thread's numbers for a plan.
typedef struct Cholesky Cholesky;

// The rows of `constraints` may overlap and be redundant. `order` lists the rows as they might be
// eliminated, and is taken if it is the cheapest. Either may be NULL.
const CholeskyPlan *cholesky_analyse(Arena *arena, const Pattern *pattern,
                                     const Sparse *constraints, const Index *order);
// The same, with the first `border` coordinates eliminated after all the others. No constraint may
// involve them.
const CholeskyPlan *cholesky_analyse_bordered(Arena *arena, const Pattern *pattern,
                                              const Sparse *constraints, size_t border);
size_t cholesky_rank(const CholeskyPlan *plan);  // the dimension of the subspace C x = 0
double cholesky_flops(const CholeskyPlan *plan); // of one factorisation

Cholesky *cholesky_new(Arena *arena, const CholeskyPlan *plan);

// `values` follow the pattern. False unless they are finite, and positive definite on the subspace.
// True if they are positive definite, or would be but for an intrinsic prior whose null space the
// constraints span.
bool cholesky_factor(Cholesky *factor, const double *values);

// While the border is held, the determinant, solves and inverse are those of the Gaussian given
// that it is 0. That costs nothing, and lasts through later factorisations.
void cholesky_hold_border(Cholesky *factor, bool held);

// The rest need a successful factorisation. `out` may be the input.
double cholesky_log_det(const Cholesky *factor); // of A on the subspace
// out = S g
void cholesky_solve(Cholesky *factor, const double *g, double *out);
// The entries of S on the pattern of A, by Takahashi's recursion.
void cholesky_selected_inverse(Cholesky *factor, double *out);
// A draw from N(0, S).
void cholesky_draw(Cholesky *factor, gsl_rng *rng, double *out);

// out = M z, for a z with no part along the normals.
void cholesky_unwhiten(Cholesky *factor, const double *z, double *out);
// Its inverse, for an x that meets the constraints.
void cholesky_whiten(Cholesky *factor, const double *x, double *out);
// out = M' g, which takes a gradient in x to one in z. It has no part along the normals.
void cholesky_transform_gradient(Cholesky *factor, const double *g, double *out);
// Removes z's part along the normals, and returns that part's squared length.
double cholesky_project(Cholesky *factor, double *z);
// Adds a standard normal part along the normals, and returns its squared length.
double cholesky_augment(Cholesky *factor, gsl_rng *rng, double *z);

#endif
