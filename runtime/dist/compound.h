// The total of a Poisson number of patches, which is exactly 0 when there are none.
#ifndef TGM_DIST_COMPOUND_H
#define TGM_DIST_COMPOUND_H

#include "runtime/dist/family.h"

// Each patch has a gamma(shape, rate) mass.
typedef struct GammaPatches {
  double expected, shape, rate;
} GammaPatches;

double patches_log_cdf(GammaPatches patches, double x, Tail tail);
double patches_draw(GammaPatches patches, gsl_rng *rng);

// The quantile of such a total, given its own log_cdf and its mean.
double patches_quantile(TailFunction log_cdf, double log_p, const double *parameters, Tail tail,
                        double mean);

// The log probability of n patches.
static inline double patch_count_log_density(double n, double expected) {
  if (n < 100) return n * log(expected) - expected - log_gamma(n + 1);
  const double excess = (expected - n) / n; // this form has no large terms to cancel
  const double shortfall = excess > -0.5 ? log1p_minus(excess) : log(expected) - log(n) - excess;
  return n * shortfall - log(n) / 2 - LOG_SQRT_2PI - stirling_remainder(n).value;
}

#endif
