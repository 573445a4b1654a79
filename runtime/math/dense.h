// Algebra on small k by k matrices, stored by rows. No output may overlap an input.
#ifndef TGM_MATH_DENSE_H
#define TGM_MATH_DENSE_H

#include <stdbool.h>
#include <stddef.h>

// Up to rounding, on the scale of its diagonal.
bool dense_is_symmetric(size_t k, const double *a);

// The lower triangular L with L L' = (A + A') / 2. False, with L all NaN, unless A is symmetric and
// positive definite.
bool dense_cholesky(size_t k, const double *a, double *l);

double dense_log_determinant(size_t k, const double *l);        // of L L'
void dense_inverse(size_t k, const double *l, double *inverse); // of L L'
void dense_solve_lower(size_t k, const double *l, double *x);   // x becomes L^-1 x
void dense_solve_upper(size_t k, const double *l, double *x);   // x becomes L'^-1 x

void dense_times_transpose(size_t k, const double *a, const double *b, double *product); // A B'

// y += weight x, for `count` values. Does nothing if y is NULL.
void dense_accumulate(size_t count, double weight, const double *x, double *y);

#endif
