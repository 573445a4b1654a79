// Sparse Cholesky factors: A = R' R, where R is triangular up to a permutation.
//
// CHOLMOD orders the pattern. The numeric work is ours: it allocates nothing and starts no threads.
#ifndef TGM_MATH_CHOLESKY_H
#define TGM_MATH_CHOLESKY_H

#include "runtime/math/sparse.h"

// The ordering and fill of one symmetric pattern with a full diagonal. Threads may share it.
typedef struct CholeskyPlan CholeskyPlan;
// One thread's numbers for a plan.
typedef struct Cholesky Cholesky;

// A few dense rows are ordered last. The pattern must outlive the plan.
const CholeskyPlan *cholesky_analyse(Arena *arena, const Pattern *pattern);
// The same, but `order`, which lists the rows as they are to be eliminated, is tried first.
const CholeskyPlan *cholesky_analyse_trying(Arena *arena, const Pattern *pattern,
                                            const Index *order);
double cholesky_flops(const CholeskyPlan *plan); // of one factorisation

Cholesky *cholesky_new(Arena *arena, const CholeskyPlan *plan);

// `values` follow the pattern. False unless they are finite and positive definite.
bool cholesky_factor(Cholesky *factor, const double *values);

// The rest need a successful factorisation. `out` may be the input.
double cholesky_log_det(const Cholesky *factor); // of A
// out = R^-1 z, which is N(0, A^-1) for standard normal z.
void cholesky_colour(Cholesky *factor, const double *z, double *out);
// out = R^-T g, the transpose of the above: it takes a gradient in x to one in z.
void cholesky_pull_back(Cholesky *factor, const double *g, double *out);
// out = R x, the inverse of cholesky_colour.
void cholesky_whiten(Cholesky *factor, const double *x, double *out);
// The entries of A^-1 on the pattern of A, by Takahashi's recursion.
void cholesky_selected_inverse(Cholesky *factor, double *out);

#endif
