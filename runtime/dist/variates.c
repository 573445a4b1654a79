// Extends GSL's generators, whose counts are 32 bits wide and whose small gammas underflow.
#include "runtime/dist/variates.h"

#include "runtime/base/random.h"

#include <gsl/gsl_randist.h>
#include <math.h>

// Counts up to this are left to GSL.
static const double gsl_count_limit = 1e6;
// Beyond this variance a count's skewness moves it by less than a rounding error.
static const double normal_count_limit = 1e18;

double draw_exponential(gsl_rng *rng) {
  // The generator's 32 bits would leave gaps near 0 and cut the tail at 22; a second word fills in.
  const double coarse = gsl_rng_uniform(rng), fine = random_uniform(rng) * 0x1p-32;
  return coarse < 0.5 ? -log(coarse + fine) : -log1p((coarse - 1) + fine);
}

double draw_log_gamma(gsl_rng *rng, double shape) {
  if (!(shape > 0 && shape < INFINITY)) return NAN;
  if (shape >= 1) return log(gsl_ran_gamma(rng, shape, 1));
  const double boosted = log(gsl_ran_gamma(rng, shape + 1, 1));
  return boosted - draw_exponential(rng) / shape;
}

double draw_beta(gsl_rng *rng, double a, double b) {
  const double first = draw_log_gamma(rng, a), second = draw_log_gamma(rng, b);
  return 1 / (1 + exp(second - first));
}

double draw_binomial(gsl_rng *rng, double n, double p) {
  if (!(n >= 0 && n < INFINITY && p >= 0 && p <= 1)) return NAN;
  if (p > 0.5) return n - draw_binomial(rng, n, 1 - p);
  if (n <= gsl_count_limit) return gsl_ran_binomial(rng, p, (unsigned)n);
  if (p < 1e-16) return draw_poisson(rng, n * p);
  if (n * p > normal_count_limit) return n * p + sqrt(n * p * (1 - p)) * random_normal(rng);
  // Of n uniforms, place the one whose rank is near n p, then count on one side of it.
  const double rank = floor(n * p) + 1, at = draw_beta(rng, rank, n + 1 - rank);
  if (at > p) return draw_binomial(rng, rank - 1, p / at);
  return rank + draw_binomial(rng, n - rank, (p - at) / (1 - at));
}

double draw_poisson(gsl_rng *rng, double mean) {
  if (!(mean >= 0)) return NAN;
  if (mean <= gsl_count_limit) return gsl_ran_poisson(rng, mean);
  if (mean > normal_count_limit) return mean * (1 + random_normal(rng) / sqrt(mean));
  // Place one arrival of the process, then count on one side of it.
  const double rank = floor(mean * 0.875), at = gsl_ran_gamma(rng, rank, 1);
  return at > mean ? draw_binomial(rng, rank - 1, mean / at) : rank + draw_poisson(rng, mean - at);
}
