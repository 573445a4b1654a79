// What Vecchia's approximations share. Points take an order, and each is conditioned only on a few
// before it: x_i = sum_k b_ik x_k + e_i. With R = var(e)^-1/2 (I - B), R x is standard normal.
//
// R lies on a pattern of *families*. Its rows are in the order of conditioning, and each lists the
// points conditioned on and then the point itself.
#ifndef TGM_FIELD_VECCHIA_H
#define TGM_FIELD_VECCHIA_H

#include "runtime/field/process.h"

// Each copy's sites in max-min order, each with its nearest predecessors.
Pattern vecchia_families(Arena *arena, const Process *process);

// The point whose row it is.
static inline Index vecchia_own(const Pattern *families, size_t row) {
  return families->column[families->start[row + 1] - 1];
}

// One thread's scratch, for families of a point and at most `neighbours` more.
typedef struct VecchiaWork VecchiaWork;
VecchiaWork *vecchia_work_new(Arena *arena, const Process *process, ProcessWork *covariance,
                              size_t neighbours);

// Sets R for the process at `points`, plus independent noise of these variances unless that is
// NULL. Returns log det R'R, or NaN if a family's covariance is not positive definite.
double vecchia_factor(VecchiaWork *work, const Pattern *families, const Point *points,
                      const double *noise, double *r);

// Solves R x = z. Values of x that have no row are given. `z` is by point, and may be `x`, or NULL
// for 0.
void vecchia_solve(const Sparse *r, const double *z, double *x);

#endif
