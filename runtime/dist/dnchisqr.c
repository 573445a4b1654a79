// The noncentral chi-squared distribution: a Poisson mixture of central ones.
#include "runtime/dist/family.h"
#include "runtime/dist/rare.h"

enum { K, DELTA };
enum { MOST_TERMS = 100000 };

// Of the densities or, given a tail, of its probabilities.
static double log_mixture(double x, const double *p, const Tail *tail) {
  const double rate = p[DELTA] / 2, log_y = log(x / 2), peak = fmax(rate, sqrt(rate * x / 2));
  const double terms = fmin(peak + 10 * sqrt(peak) + 30, MOST_TERMS);
  if (rate > MOST_TERMS / 2.0) return NAN;
  double total = -INFINITY;
  for (size_t count = 0; (double)count < terms; count++) {
    const double j = (double)count, shape = p[K] / 2 + j;
    const double central = tail ? log_incomplete_gamma(shape, x / 2, log_y, *tail)
                                : shape * log_y - x / 2 - log_gamma(shape) - log(x);
    total = log_add(total, times_log(j, log(rate)) - rate - log_gamma1p(j) + central);
  }
  return total;
}

static double log_density(double x, const double *p) {
  return log_mixture(x, p, NULL);
}

static double log_cdf(double x, const double *p, Tail tail) {
  return log_mixture(x, p, &tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_positive_quantile(log_cdf, log_p, p, tail, p[K] + p[DELTA]);
}

static double draw(gsl_rng *rng, const double *p) {
  return 2 * exp(draw_log_gamma(rng, p[K] / 2 + draw_poisson(rng, p[DELTA] / 2)));
}

static double mean(const double *p) {
  return p[K] + p[DELTA];
}

GUARD(dnchisqr_distribution)
RARE_DENSITY(dnchisqr_distribution)

static const CheckValue checks[] = {{{3, 1.5}, 2, -1.8645689220156572}};

//: dnchisqr: noncentral chi-squared, with mean k + delta.
//> z ~ dnchisqr(3, 1.5)
const Distribution dnchisqr_distribution = {
    .name = "dnchisqr",
    .summary = "noncentral chi-squared, with mean k + delta",
    .parameter_count = 2,
    .parameters = {{.name = "k", .domain = DOMAIN_POSITIVE},
                   {.name = "delta", .domain = DOMAIN_NON_NEGATIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density, 3, RARE_INPUTS},
    GUARDED_MEMBERS,
};
