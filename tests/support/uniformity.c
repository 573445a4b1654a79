// Three tests, joined by Bonferroni's rule. None rests on a large-sample approximation.
#include "tests/support/uniformity.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <math.h>

// Kolmogorov's distance, with the bound of Dvoretzky, Kiefer, Wolfowitz and Massart on its tail.
static double shape_p(Arena *arena, const double *values, size_t count) {
  double *sorted = COPY(arena, double, values, count), distance = 0;
  gsl_sort(sorted, 1, count);
  const double n = (double)count;
  for (size_t i = 0; i < count; i++)
    distance = fmax(distance, fabs(sorted[i] - ((double)i + 0.5) / n) + 0.5 / n);
  return 2 * exp(-2 * n * distance * distance);
}

// The scores are standard normal, so their sum is normal and their sum of squares chi-squared.
Uniformity test_uniformity(Arena *arena, const double *values, size_t count) {
  const double n = (double)count;
  double sum = 0, squares = 0;
  for (size_t i = 0; i < count; i++) {
    const double score = gsl_cdf_ugaussian_Pinv(values[i]);
    sum += score;
    squares += score * score;
  }
  if (!isfinite(squares)) return (Uniformity){NAN, NAN, 0};
  const double shift_p = 2 * gsl_cdf_ugaussian_Q(fabs(sum) / sqrt(n));
  const double spread_p = 2 * fmin(gsl_cdf_chisq_P(squares, n), gsl_cdf_chisq_Q(squares, n));
  const double least = fmin(fmin(shift_p, spread_p), shape_p(arena, values, count));
  return (Uniformity){sum / n, sqrt(squares / n), fmin(3 * least, 1)};
}
