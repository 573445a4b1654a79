// Large symmetric positive definite matrices, stored by rows. These do the work of LAPACK's dpotrf,
// dpotri and dtrsm, and each takes up to 200 n bytes of stack.
#ifndef TGM_MATH_PANELS_H
#define TGM_MATH_PANELS_H

#include <stdbool.h>
#include <stddef.h>

// The lower triangle of `a` becomes L, with L L' = A. False unless A is positive definite.
bool panel_cholesky(size_t n, double *a);
// From L in its lower triangle, `a` becomes the whole of A^-1.
void panel_invert(size_t n, double *a);
// Each of the `count` rows x of `rows` becomes L^-1 x, or L'^-1 x if `transposed`.
void panel_solve(size_t n, const double *l, bool transposed, size_t count, double *rows);

// Copies the lower triangle to the upper.
void mirror_lower(size_t n, double *a);

#endif
