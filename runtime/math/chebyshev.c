// Fitting by the discrete cosine transform, and evaluation in vector loops across the functions.
#include "runtime/math/chebyshev.h"

#include "runtime/base/quad.h"
#include "runtime/math/vector.h"

// Functions are summed a strip at a time, in registers, and weighed a stretch at a time.
enum { STRIP = 32, STRETCH = 512 };

double chebyshev_node(size_t node, size_t nodes) {
  return cos(M_PI * (double)node / (double)(nodes - 1));
}

void chebyshev_fit(Chebyshev *series) {
  const size_t nodes = series->terms, last = nodes - 1;
  double transform[CHEBYSHEV_MAX_NODES][CHEBYSHEV_MAX_NODES], value[CHEBYSHEV_MAX_NODES];
  for (size_t k = 0; k < nodes; k++)
    for (size_t j = 0; j < nodes; j++)
      transform[k][j] = chebyshev_node(j * k, nodes) * (j == 0 || j == last ? 1 : 2) *
                        (k == 0 || k == last ? 0.5 : 1) / (double)last;
  for (size_t i = 0; i < series->width; i++) {
    for (size_t j = 0; j < nodes; j++)
      value[j] = series->coefficient[j * series->width + i];
    for (size_t k = 0; k < nodes; k++) {
      double sum = 0;
      for (size_t j = 0; j < nodes; j++)
        sum += transform[k][j] * value[j];
      series->coefficient[k * series->width + i] = sum;
    }
  }
}

double chebyshev_tail(const Chebyshev *series, size_t terms) {
  double worst = 0;
  for (size_t i = 0; i < series->width; i++) {
    double sum = 0;
    for (size_t k = terms; k < series->terms; k++)
      sum += fabs(series->coefficient[k * series->width + i]);
    if (isnan(sum)) return sum;
    if (sum > worst) worst = sum;
  }
  return worst;
}

// out_i = sum_k basis_k coefficient_ki, for `quads` times four functions.
ALWAYS_INLINE void sum_strip(const Chebyshev *series, const double *basis, size_t first,
                             size_t quads, double *out) {
  Quad sums[STRIP / LANES] = {{0}};
  const double *row = series->coefficient + first;
  for (size_t k = 0; k < series->terms; k++, row += series->width) {
#pragma GCC unroll 8
    for (size_t q = 0; q < quads; q++)
      sums[q] += basis[k] * QUAD_AT(row + q * LANES);
  }
#pragma GCC unroll 8
  for (size_t q = 0; q < quads; q++)
    QUAD_AT(out + q * LANES) = sums[q];
}

VECTORISED static void sum_series(const Chebyshev *series, const double *basis, size_t first,
                                  size_t count, double *out) {
  size_t done = 0;
  for (; done + STRIP <= count; done += STRIP)
    sum_strip(series, basis, first + done, STRIP / LANES, out + done);
  for (; done + LANES <= count; done += LANES)
    sum_strip(series, basis, first + done, 1, out + done);
  for (; done < count; done++) {
    double sum = 0;
    for (size_t k = 0; k < series->terms; k++)
      sum += basis[k] * series->coefficient[k * series->width + first + done];
    out[done] = sum;
  }
}

void chebyshev_values(const Chebyshev *series, double x, double *out) {
  double basis[CHEBYSHEV_MAX_NODES] = {1, x};
  for (size_t k = 2; k < series->terms; k++)
    basis[k] = 2 * x * basis[k - 1] - basis[k - 2];
  sum_series(series, basis, 0, series->width, out);
}

// T_k' = k U_(k - 1), where U is of the second kind.
double chebyshev_slope(const Chebyshev *series, double x, const double *weight) {
  double basis[CHEBYSHEV_MAX_NODES] = {0}, before = 0, polynomial = 1, total = 0;
  for (size_t k = 1; k < series->terms; k++) {
    basis[k] = (double)k * polynomial;
    const double next = 2 * x * polynomial - before;
    before = polynomial;
    polynomial = next;
  }
  double slopes[STRETCH];
  for (size_t first = 0; first < series->width; first += STRETCH) {
    const size_t left = series->width - first;
    const size_t count = left < STRETCH ? left : STRETCH;
    sum_series(series, basis, first, count, slopes);
    total += vector_dot(count, slopes, weight + first);
  }
  return total;
}
