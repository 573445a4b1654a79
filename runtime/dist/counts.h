// The Poisson and negative binomial laws, which their zero-inflated forms share.
#ifndef TGM_DIST_COUNTS_H
#define TGM_DIST_COUNTS_H

#include "runtime/dist/family.h"

ALWAYS_INLINE double poisson_log_density(const double *in, double *partial) {
  const double x = in[0], log_factorial = in[1], mean = in[2], log_mean = in[3];
  partial[2] = -1;
  partial[3] = x;
  return if_supported(is_count(x), times_log(x, log_mean) - mean - log_factorial);
}

static inline double poisson_log_cdf(double x, double mean, Tail tail) {
  return log_incomplete_gamma(x + 1, mean, log(mean), other_tail(tail));
}

ALWAYS_INLINE double neg_binomial_log_density(const double *in, double *partial) {
  const double x = in[0], log_factorial = in[1], mean = in[2], log_mean = in[3];
  const double size = in[4], log_size = in[5];
  const Sloped rising = log_rising(size, x);
  const double odds = mean / size, log_total = log1p(odds), pull = (size + x) / (size + mean);
  partial[2] = -pull;
  partial[3] = x;
  partial[4] = rising.slope - log_total + pull * odds;
  partial[5] = -x;
  return if_supported(is_count(x), rising.value - log_factorial +
                                       times_log(x, log_mean - log_size) - (size + x) * log_total);
}

static inline double neg_binomial_log_cdf(double x, double mean, double size, Tail tail) {
  return log_incomplete_beta(size, x + 1, log(size) - log(mean), tail);
}

static inline double draw_neg_binomial(gsl_rng *rng, double mean, double size) {
  return draw_poisson(rng, exp(draw_log_gamma(rng, size) - log(size) + log(mean)));
}

#endif
