// The delta-gamma distribution: zero, or else effort times a gamma variable.
#include "runtime/dist/extra_zeros.h"

#include <float.h>

enum { P_ZERO, SHAPE, RATE, EFFORT };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], shape = in[3], log_gamma_shape = in[4], x = in[7];
  const double log_rate = in[5] - in[6], rate = exp(log_rate); // of x, so over the effort
  partial[0] = shape - 1;
  partial[3] = log_rate + log_x;
  partial[4] = -1;
  partial[5] = shape - rate * x;
  partial[6] = -partial[5];
  partial[7] = -rate;
  const double base = shape * log_rate - log_gamma_shape + (shape - 1) * log_x - rate * x;
  return if_valid((shape > 0) & is_positive_log(log_gamma_shape + log_rate),
                  hurdle(base, 8, in, partial));
}
KERNEL(density, log_density, 8)

static double log_scale(const double *p) {
  return log(p[EFFORT]) - log(p[RATE]);
}

static double log_cdf(double x, const double *p, Tail tail) {
  const double log_scaled = log(x) - log_scale(p);
  return inflate_log_cdf(p[P_ZERO],
                         log_incomplete_gamma(p[SHAPE], exp(log_scaled), log_scaled, tail), tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double base = deflate_log_p(p[P_ZERO], log_p, tail);
  return isnan(base) ? 0 : exp(gamma_log_quantile(p[SHAPE], base, tail) + log_scale(p));
}

static double draw(gsl_rng *rng, const double *p) {
  if (random_uniform(rng) < p[P_ZERO]) return 0;
  return exp(draw_log_gamma(rng, p[SHAPE]) + log_scale(p)) + DBL_MIN;
}

static double mean(const double *p) {
  return (1 - p[P_ZERO]) * p[EFFORT] * p[SHAPE] / p[RATE];
}

GUARD(delta_gamma_distribution)

static const CheckValue checks[] = {
    {{0.3, 2, 0.5, 1.5}, 4, -2.500938493488394},
    {{0.85, 0.6, 3, 0.2}, 0, -0.1625189294977749},
};

const Distribution delta_gamma_distribution = {
    .name = "delta_gamma",
    .parameter_count = 4,
    .parameters = {{.name = "p_zero", .domain = DOMAIN_PROBABILITY},
                   {.name = "shape", .domain = DOMAIN_POSITIVE},
                   {.name = "rate", .domain = DOMAIN_POSITIVE},
                   EFFORT_PARAMETER},
    .support = DOMAIN_NON_NEGATIVE,
    .density = {density,
                8,
                {{VARIATE, FORM_LOG},
                 {P_ZERO, FORM_LOG},
                 {P_ZERO, FORM_LOG1M},
                 {SHAPE, FORM_PLAIN},
                 {SHAPE, FORM_LOG_GAMMA},
                 {RATE, FORM_LOG},
                 {EFFORT, FORM_LOG},
                 {VARIATE, FORM_PLAIN}}},
    .atom_at_zero = true,
    GUARDED_MEMBERS,
};
