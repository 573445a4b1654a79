// The delta-lognormal distribution: zero, or else effort times a lognormal variable.
#include "runtime/dist/extra_zeros.h"

#include <float.h>

enum { P_ZERO, MEANLOG, SDLOG, EFFORT };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], centre = in[3], sd = in[4], log_sd = in[5], log_effort = in[6];
  const double z = (log_x - log_effort - centre) / sd;
  partial[0] = -z / sd - 1;
  partial[3] = partial[6] = z / sd;
  partial[4] = z * z / sd;
  partial[5] = -1;
  const double base = -0.5 * z * z - log_x - log_sd - LOG_SQRT_2PI;
  return if_valid(is_positive_log(centre + log_sd + log_effort), hurdle(base, 7, in, partial));
}
KERNEL(density, log_density, 7)

static double at_score(double z, const double *p) {
  return p[EFFORT] * exp(p[MEANLOG] + p[SDLOG] * z);
}

static double log_cdf(double x, const double *p, Tail tail) {
  const double z = (log(x) - log(p[EFFORT]) - p[MEANLOG]) / p[SDLOG];
  return inflate_log_cdf(p[P_ZERO], normal_log_cdf(tail_sign(tail) * z), tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double base = deflate_log_p(p[P_ZERO], log_p, tail);
  return isnan(base) ? 0 : at_score(tail_sign(tail) * normal_log_quantile(base), p);
}

static double draw(gsl_rng *rng, const double *p) {
  return random_uniform(rng) < p[P_ZERO] ? 0 : at_score(random_normal(rng), p) + DBL_MIN;
}

static double mean(const double *p) {
  return (1 - p[P_ZERO]) * at_score(p[SDLOG] / 2, p);
}

GUARD(delta_lognormal_distribution)

static const CheckValue checks[] = {
    {{0.3, 1, 0.8, 1.5}, 4, -2.43905141002728},
    {{0.85, -2, 1.5, 0.2}, 0, -0.1625189294977749},
};

const Distribution delta_lognormal_distribution = {
    .name = "delta_lognormal",
    .parameter_count = 4,
    .parameters = {{.name = "p_zero", .domain = DOMAIN_PROBABILITY},
                   {.name = "meanlog", .domain = DOMAIN_REAL},
                   {.name = "sdlog", .domain = DOMAIN_POSITIVE},
                   EFFORT_PARAMETER},
    .support = DOMAIN_NON_NEGATIVE,
    .density = {density,
                7,
                {{VARIATE, FORM_LOG},
                 {P_ZERO, FORM_LOG},
                 {P_ZERO, FORM_LOG1M},
                 {MEANLOG, FORM_PLAIN},
                 {SDLOG, FORM_PLAIN},
                 {SDLOG, FORM_LOG},
                 {EFFORT, FORM_LOG}}},
    .atom_at_zero = true,
    GUARDED_MEMBERS,
};
