// The zero-inflated Poisson distribution.
#include "runtime/dist/counts.h"
#include "runtime/dist/extra_zeros.h"

enum { P_ZERO, MEAN };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  return inflate(poisson_log_density(in, partial), 4, in, partial);
}
KERNEL(density, log_density, 6)

static double log_cdf(double x, const double *p, Tail tail) {
  return inflate_log_cdf(p[P_ZERO], poisson_log_cdf(x, p[MEAN], tail), tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[MEAN]);
}

static double draw(gsl_rng *rng, const double *p) {
  return random_uniform(rng) < p[P_ZERO] ? 0 : draw_poisson(rng, p[MEAN]);
}

static double mean(const double *p) {
  return (1 - p[P_ZERO]) * p[MEAN];
}

GUARD(zip_distribution)

static const CheckValue checks[] = {
    {{0.3, 2.5}, 0, -1.028733212673555},
    {{0.8, 40}, 35, -4.634832622133422},
    {{0.01, 0.7}, 0, -0.6899135129960015},
};

const Distribution zip_distribution = {
    .name = "zip",
    .parameter_count = 2,
    .parameters = {{.name = "p_zero", .domain = DOMAIN_PROBABILITY},
                   {.name = "mean", .domain = DOMAIN_NON_NEGATIVE}},
    .support = DOMAIN_COUNT,
    .density = {density,
                6,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG_FACTORIAL},
                 {MEAN, FORM_PLAIN},
                 {MEAN, FORM_LOG},
                 {P_ZERO, FORM_LOG},
                 {P_ZERO, FORM_LOG1M}}},
    GUARDED_MEMBERS,
};
