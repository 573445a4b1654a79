// Loops over arrays of doubles that many callers share.
#ifndef TGM_MATH_VECTOR_H
#define TGM_MATH_VECTOR_H

#include "runtime/base/index.h"

#include <stdbool.h>
#include <stddef.h>

double vector_sum(size_t n, const double *x);
double vector_dot(size_t n, const double *x, const double *y);
bool vector_equal(size_t n, const double *x, const double *y);
bool vector_is_finite(size_t n, const double *x);

void vector_fill(size_t n, double value, double *out);
void vector_copy(size_t n, const double *x, double *out);
// out += a x
void vector_add_scaled(size_t n, double a, const double *x, double *out);
// out = a x + b y, where `out` may be either.
void vector_combine(size_t n, double a, const double *x, double b, const double *y, double *out);

// out_i = x[index_i], and its transpose, out[index_i] += x_i.
void vector_gather(size_t n, const double *x, const Index *index, double *out);
void vector_scatter_add(size_t n, const double *x, const Index *index, double *out);

#endif
