// The shared loops, vectorised.
#include "runtime/math/vector.h"

#include "runtime/base/quad.h"

#include <string.h>

// The sum of x_i y_i, or of x_i if there is no y. Four running sums hide the latency of each.
ALWAYS_INLINE double total_of(size_t n, const double *x, const double *y, bool product) {
  const size_t lanes = LANES;
  const Quad ones = {1, 1, 1, 1};
  Quad sums[4] = {{0}};
  double rest = 0;
  size_t i = 0;
  for (; i + 4 * lanes <= n; i += 4 * lanes)
    UNROLLED for (size_t k = 0; k < 4; k++) {
      const size_t at = i + k * lanes;
      sums[k] += QUAD_AT(x + at) * (product ? QUAD_AT(y + at) : ones);
    }
  for (; i + lanes <= n; i += lanes)
    sums[0] += QUAD_AT(x + i) * (product ? QUAD_AT(y + i) : ones);
  for (; i < n; i++)
    rest += product ? x[i] * y[i] : x[i];
  const Quad all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return quad_total(&all) + rest;
}

VECTORISED double vector_sum(size_t n, const double *x) {
  return total_of(n, x, x, false);
}

VECTORISED double vector_dot(size_t n, const double *x, const double *y) {
  return total_of(n, x, y, true);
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

// Scalar loads beat the processors' own gathers.
void vector_gather(size_t n, const double *x, const Index *index, double *out) {
  UNROLLED for (size_t i = 0; i < n; i++) out[i] = x[index[i]];
}

// Sorted data repeat each index, and every such sum waits for the last. So four quarters of the
// array take turns.
void vector_scatter_add(size_t n, const double *restrict x, const Index *restrict index,
                        double *restrict out) {
  const size_t quarter = n / 4;
  for (size_t i = 0; i < quarter; i++)
    UNROLLED for (size_t k = 0; k < 4; k++) out[index[i + k * quarter]] += x[i + k * quarter];
  for (size_t i = 4 * quarter; i < n; i++)
    out[index[i]] += x[i];
}
