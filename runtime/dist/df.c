// The F distribution: n x / m is the odds of a beta(n / 2, m / 2).
#include "runtime/dist/family.h"
#include "runtime/dist/rare.h"

enum { N, M };

static double log_density(double x, const double *p) {
  const double log_odds = log(p[N] * x / p[M]);
  return p[N] / 2 * log_odds - (p[N] + p[M]) / 2 * log1p_exp(log_odds) - log(x) -
         log_beta(p[N] / 2, p[M] / 2);
}

static double log_cdf(double x, const double *p, Tail tail) {
  return log_incomplete_beta(p[N] / 2, p[M] / 2, log(p[N] * x / p[M]), tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return p[M] / p[N] * exp(beta_logit_quantile(p[N] / 2, p[M] / 2, log_p, tail));
}

static double draw(gsl_rng *rng, const double *p) {
  const double above = draw_log_gamma(rng, p[N] / 2);
  return p[M] / p[N] * exp(above - draw_log_gamma(rng, p[M] / 2));
}

static double mean(const double *p) {
  return p[M] > 2 ? p[M] / (p[M] - 2) : INFINITY;
}

GUARD(df_distribution)
RARE_DENSITY(df_distribution)

static const CheckValue checks[] = {{{2, 6}, 3, -2.772588722239781}};

//: df: F, with n and m degrees of freedom.
//> z ~ df(3, 10)
const Distribution df_distribution = {
    .name = "df",
    .summary = "F, with n and m degrees of freedom",
    .parameter_count = 2,
    .parameters = {{.name = "n", .domain = DOMAIN_POSITIVE},
                   {.name = "m", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density, 3, RARE_INPUTS},
    GUARDED_MEMBERS,
};
