// The generalised gamma distribution.
#include "runtime/dist/family.h"

enum { R, LAMBDA, B };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], r = in[1], log_gamma_r = in[2], log_lambda = in[3], b = in[4],
               log_b = in[5];
  const double log_scaled = log_lambda + log_x, log_y = b * log_scaled, y = exp(log_y);
  partial[0] = b * (r - y) - 1;
  partial[1] = log_y;
  partial[2] = -1;
  partial[3] = b * (r - y);
  partial[4] = log_scaled * (r - y);
  partial[5] = 1;
  return if_valid(r > 0, log_b - log_x + r * log_y - y - log_gamma_r);
}
KERNEL(density, log_density, 6)

static double log_cdf(double x, const double *p, Tail tail) {
  const double log_y = p[B] * (log(p[LAMBDA]) + log(x));
  return log_incomplete_gamma(p[R], exp(log_y), log_y, tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return exp(gamma_log_quantile(p[R], log_p, tail) / p[B]) / p[LAMBDA];
}

static double draw(gsl_rng *rng, const double *p) {
  return exp(draw_log_gamma(rng, p[R]) / p[B]) / p[LAMBDA];
}

static double mean(const double *p) {
  return exp(log_gamma(p[R] + 1 / p[B]) - log_gamma(p[R])) / p[LAMBDA];
}

GUARD(dgen_gamma_distribution)

static const CheckValue checks[] = {
    {{3, 1.5, 0.7}, 2, -1.593552778830185},
    {{0.3, 0.02, 4}, 40, -4.075755349389173},
};

//: dgen.gamma: (lambda x)^b is gamma(r, 1).
//> z ~ dgen.gamma(3, 1.5, 0.7)
const Distribution dgen_gamma_distribution = {
    .name = "dgen.gamma",
    .parameter_count = 3,
    .parameters = {{.name = "r", .domain = DOMAIN_POSITIVE},
                   {.name = "lambda", .domain = DOMAIN_POSITIVE},
                   {.name = "b", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density,
                6,
                {{VARIATE, FORM_LOG},
                 {R, FORM_PLAIN},
                 {R, FORM_LOG_GAMMA},
                 {LAMBDA, FORM_LOG},
                 {B, FORM_PLAIN},
                 {B, FORM_LOG}}},
    GUARDED_MEMBERS,
};
