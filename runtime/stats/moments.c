// Two-pass sums, vectorised.
#include "runtime/stats/moments.h"

#include "runtime/base/simd.h"

VECTORISED double sample_mean(const double *values, size_t count) {
  const double origin = isfinite(values[0]) ? values[0] : 0;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++)
    sum += values[i] - origin;
  return origin + sum / (double)count;
}

VECTORISED double sample_variance(const double *values, size_t count, double mean) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++)
    sum += (values[i] - mean) * (values[i] - mean);
  return count > 1 ? sum / (double)(count - 1) : NAN;
}

VECTORISED size_t count_non_finite(const double *values, size_t count) {
  size_t found = 0;
#pragma omp simd reduction(+ : found)
  for (size_t i = 0; i < count; i++)
    found += fabs(values[i]) < INFINITY ? 0 : 1;
  return found;
}
