// The curvature H = A' W A + Q, and its inverse S on the subspace where x may move.
//
// That subspace keeps the constraints of intrinsic fields, and leaves held elements as they are.
#ifndef TGM_LAPLACE_SYSTEM_H
#define TGM_LAPLACE_SYSTEM_H

#include "runtime/laplace/likelihood.h"
#include "runtime/laplace/prior.h"

typedef struct System System;

// For the first `size` columns of the design, which like the prior is read again at each
// factorisation. W has entries on its diagonal, and for `pairs`. The first `border` elements of x
// can be held by system_hold_border.
System *system_new(Arena *arena, const Sparse *design, const RowPairList *pairs, const Prior *prior,
                   size_t size, size_t border);
double system_flops(const System *system); // of one factorisation

// False unless H is positive definite on the subspace. `cross_weight` is by pair, or NULL for 0.
// `held` must last until the next call.
bool system_factor(System *system, const double *weight, const double *cross_weight,
                   const bool *held);
// Takes the border out of the subspace or puts it back, without a new factorisation.
void system_hold_border(System *system, bool held);

// The rest need a successful factorisation.
double system_log_det(const System *system);
// out = S g, where `out` may be `g`.
void system_solve(System *system, const double *g, double *out);
// g' S g, at half the price of a solve. Overwrites `g`.
double system_form(System *system, double *g);
// A draw from N(0, S).
void system_draw(System *system, gsl_rng *rng, double *out);

// Finds S on the pattern of H, for the three below.
void system_invert(System *system);
// Its entry, or NaN if that is not on the pattern.
double system_inverse_entry(const System *system, size_t row, size_t column);
// A S, on the pattern of A.
void system_design_product(System *system, double *out);
// S on the pattern of one effect's precision.
void system_effect_inverse(const System *system, size_t effect, double *out);

#endif
