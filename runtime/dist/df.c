// The F distribution: n x / m is the odds of a beta(n / 2, m / 2).
#include "runtime/dist/family.h"

enum { N, M };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], a = in[1] / 2, b = in[3] / 2;
  const double log_odds = log_x + in[2] - in[4], log_total = log1p_exp(log_odds);
  const Sloped of_a = log_gamma_sloped(a), rising = log_rising(b, a);
  const double of_log_odds = a - (a + b) * exp(log_odds - log_total);
  partial[0] = of_log_odds - 1;
  partial[1] = (log_odds - log_total + rising.slope + log_gamma_sloped(b).slope - of_a.slope) / 2;
  partial[2] = of_log_odds;
  partial[3] = (rising.slope - log_total) / 2;
  partial[4] = -of_log_odds;
  return a * log_odds - (a + b) * log_total + rising.value - of_a.value - log_x;
}
KERNEL(density, log_density, 5)

static double log_cdf(double x, const double *p, Tail tail) {
  return log_incomplete_beta(p[N] / 2, p[M] / 2, log(p[N] / p[M]) + log(x), tail);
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

static const CheckValue checks[] = {
    {{2, 6}, 3, -2.772588722239781},
    {{0.7, 25}, 0.4, -0.8586841674373801},
    {{300, 4000}, 1.1, 0.8029605851931096},
};

//: df: F, with n and m degrees of freedom.
//> z ~ df(3, 10)
const Distribution df_distribution = {
    .name = "df",
    .parameter_count = 2,
    .parameters = {{.name = "n", .domain = DOMAIN_POSITIVE},
                   {.name = "m", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density =
        {density,
         5,
         {{VARIATE, FORM_LOG}, {N, FORM_PLAIN}, {N, FORM_LOG}, {M, FORM_PLAIN}, {M, FORM_LOG}}},
    GUARDED_MEMBERS,
};
