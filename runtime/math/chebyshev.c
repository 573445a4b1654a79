// Fitting by the discrete cosine transform, and evaluation in vector loops across the functions.
#include "runtime/math/chebyshev.h"

#include "runtime/base/simd.h"

// Functions are taken this many at a time, so that their sums stay in the first-level cache.
enum { STRIP = 1024 };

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

VECTORISED void chebyshev_values(const Chebyshev *series, double x, double *out) {
  const size_t width = series->width;
  for (size_t first = 0; first < width; first += STRIP) {
    const size_t end = first + STRIP < width ? first + STRIP : width;
    const double *row = series->coefficient;
#pragma omp simd
    for (size_t i = first; i < end; i++)
      out[i] = row[i];
    double before = 1, polynomial = x;
    for (size_t k = 1; k < series->terms; k++) {
      row += width;
#pragma omp simd
      for (size_t i = first; i < end; i++)
        out[i] += polynomial * row[i];
      const double next = 2 * x * polynomial - before;
      before = polynomial;
      polynomial = next;
    }
  }
}

// T_k' = k U_(k - 1), where U is of the second kind.
VECTORISED double chebyshev_slope(const Chebyshev *series, double x, const double *weight) {
  const size_t width = series->width, terms = series->terms;
  double slopes[CHEBYSHEV_MAX_NODES], before = 0, polynomial = 1, total = 0;
  for (size_t k = 1; k < terms; k++) {
    slopes[k] = (double)k * polynomial;
    const double next = 2 * x * polynomial - before;
    before = polynomial;
    polynomial = next;
  }
  for (size_t first = 0; first < width; first += STRIP) {
    const size_t count = first + STRIP < width ? STRIP : width - first;
    double sum[STRIP];
    for (size_t i = 0; i < count; i++)
      sum[i] = 0;
    for (size_t k = 1; k < terms; k++) {
      const double *row = series->coefficient + k * width + first;
#pragma omp simd
      for (size_t i = 0; i < count; i++)
        sum[i] += slopes[k] * row[i];
    }
#pragma omp simd reduction(+ : total)
    for (size_t i = 0; i < count; i++)
      total += sum[i] * weight[first + i];
  }
  return total;
}
