// The logistic distribution.
#include "runtime/dist/margins.h"

enum { LOCATION, SCALE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double z = in[0], log_scale = in[1];
  const double odds = exp(-fabs(z));
  partial[0] = copysign((1 - odds) / (1 + odds), -z);
  partial[1] = -1;
  return -fabs(z) - 2 * log1p(odds) - log_scale;
}
KERNEL(density, log_density, 2)

ALWAYS_INLINE double at_score(const double *in, double *partial) {
  const double z = in[0], location = in[1], scale = in[2];
  const Sloped below = score_log_cdf(z), above = score_log_cdf(-z);
  const double standard = below.value - above.value, slope = below.slope + above.slope;
  partial[0] = scale * slope;
  partial[1] = 1;
  partial[2] = standard;
  return if_valid(scale > 0, location + scale * standard);
}
KERNEL(from_score, at_score, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  const double z = tail_sign(tail) * (x - p[LOCATION]) / p[SCALE];
  return -log1p_exp(-z);
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double z = log_p - log1m_exp(log_p);
  return p[LOCATION] + p[SCALE] * tail_sign(tail) * z;
}

static double draw(gsl_rng *rng, const double *p) {
  return quantile(-draw_exponential(rng), p, TAIL_UPPER);
}

static double mean(const double *p) {
  return p[LOCATION];
}

GUARD(logistic_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.7, -1.506372097770916},
    {{3, 0.2}, -1.5, -20.89056208790428},
    {{-40, 15}, 900, -65.37471686776888},
};

const Distribution logistic_distribution = {
    .name = "logistic",
    .summary = "the CDF is inv_logit((x - location) / scale)",
    .parameter_count = 2,
    .parameters = {{.name = "location", .domain = DOMAIN_REAL, .role = ROLE_LOCATION},
                   {.name = "scale", .domain = DOMAIN_POSITIVE, .role = ROLE_SCALE}},
    .support = DOMAIN_REAL,
    .density = {density, 2, {{VARIATE, FORM_STANDARD}, {SCALE, FORM_LOG}}},
    .from_score = {from_score,
                   3,
                   {{VARIATE, FORM_PLAIN}, {LOCATION, FORM_PLAIN}, {SCALE, FORM_PLAIN}}},
    GUARDED_MEMBERS,
};
