// The generalised gamma distribution.
#include "runtime/dist/family.h"
#include "runtime/dist/rare.h"

enum { R, LAMBDA, B };

static double log_density(double x, const double *p) {
  const double log_y = p[B] * log(p[LAMBDA] * x);
  return log(p[B] / x) + p[R] * log_y - exp(log_y) - log_gamma(p[R]);
}

static double log_cdf(double x, const double *p, Tail tail) {
  const double log_y = p[B] * log(p[LAMBDA] * x);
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
RARE_DENSITY(dgen_gamma_distribution)

static const CheckValue checks[] = {{{3, 1.5, 0.7}, 2, -1.593552778830185}};

//: dgen.gamma: (lambda x)^b is gamma(r, 1).
//> z ~ dgen.gamma(3, 1.5, 0.7)
const Distribution dgen_gamma_distribution = {
    .name = "dgen.gamma",
    .summary = "(lambda x)^b is gamma(r, 1)",
    .parameter_count = 3,
    .parameters = {{.name = "r", .domain = DOMAIN_POSITIVE},
                   {.name = "lambda", .domain = DOMAIN_POSITIVE},
                   {.name = "b", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density, 4, RARE_INPUTS},
    GUARDED_MEMBERS,
};
