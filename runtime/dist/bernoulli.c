// One trial, which gives 1 or 0.
#include "runtime/dist/family.h"

enum { P };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], log_p = in[1], log1m_p = in[2];
  partial[1] = x;
  partial[2] = 1 - x;
  return if_supported((x == 0) | (x == 1), times_log(x, log_p) + times_log(1 - x, log1m_p));
}
KERNEL(density, log_density, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  (void)x; // which is 0
  return tail == TAIL_LOWER ? log1p(-p[P]) : log(p[P]);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return tail_sign(tail) * (log_cdf(0, p, tail) - log_p) < 0;
}

static double draw(gsl_rng *rng, const double *p) {
  return random_uniform(rng) < p[P];
}

static double mean(const double *p) {
  return p[P];
}

GUARD(bernoulli_distribution)

static const CheckValue checks[] = {
    {{0.3}, 1, -1.203972804325936},
    {{0.98}, 0, -3.912023005428145},
};

const Distribution bernoulli_distribution = {
    .name = "bernoulli",
    .parameter_count = 1,
    .parameters = {{.name = "p", .domain = DOMAIN_PROBABILITY}},
    .support = DOMAIN_BINARY,
    .density = {density, 3, {{VARIATE, FORM_PLAIN}, {P, FORM_LOG}, {P, FORM_LOG1M}}},
    GUARDED_MEMBERS,
};
