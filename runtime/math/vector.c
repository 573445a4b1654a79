// The shared loops, vectorised.
#include "runtime/math/vector.h"

#include "runtime/base/simd.h"

#include <string.h>

VECTORISED double vector_sum(size_t n, const double *x) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (size_t i = 0; i < n; i++)
    total += x[i];
  return total;
}

VECTORISED double vector_dot(size_t n, const double *x, const double *y) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (size_t i = 0; i < n; i++)
    total += x[i] * y[i];
  return total;
}

bool vector_equal(size_t n, const double *x, const double *y) {
  for (size_t i = 0; i < n; i++)
    if (x[i] != y[i]) return false;
  return true;
}

bool vector_is_finite(size_t n, const double *x) {
  for (size_t i = 0; i < n; i++)
    if (!isfinite(x[i])) return false;
  return true;
}

VECTORISED void vector_fill(size_t n, double value, double *out) {
  for (size_t i = 0; i < n; i++)
    out[i] = value;
}

void vector_copy(size_t n, const double *x, double *out) {
  memcpy(out, x, n * sizeof *out);
}

VECTORISED void vector_add_scaled(size_t n, double a, const double *x, double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] += a * x[i];
}

VECTORISED void vector_combine(size_t n, double a, const double *x, double b, const double *y,
                               double *out) {
#pragma omp simd
  for (size_t i = 0; i < n; i++)
    out[i] = a * x[i] + b * y[i];
}
