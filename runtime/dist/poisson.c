// The Poisson distribution.
#include "runtime/dist/counts.h"

enum { MEAN };

KERNEL(density, poisson_log_density, 4)

static double log_cdf(double x, const double *p, Tail tail) {
  return poisson_log_cdf(x, p[MEAN], tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[MEAN]);
}

static double draw(gsl_rng *rng, const double *p) {
  return draw_poisson(rng, p[MEAN]);
}

static double mean(const double *p) {
  return p[MEAN];
}

GUARD(poisson_distribution)

static const CheckValue checks[] = {
    {{3.5}, 2, -1.687621243569209},
    {{0.02}, 0, -0.02},
    {{4000}, 4100, -6.318041605277238},
};

const Distribution poisson_distribution = {
    .name = "poisson",
    .parameter_count = 1,
    .parameters = {{.name = "mean", .domain = DOMAIN_NON_NEGATIVE}},
    .support = DOMAIN_COUNT,
    .density = {density,
                4,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG_FACTORIAL},
                 {MEAN, FORM_PLAIN},
                 {MEAN, FORM_LOG}}},
    GUARDED_MEMBERS,
};
