// The zero-inflated negative binomial distribution.
#include "runtime/dist/counts.h"
#include "runtime/dist/extra_zeros.h"

enum { P_ZERO, MEAN, SIZE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  return inflate(neg_binomial_log_density(in, partial), 6, in, partial);
}
KERNEL(density, log_density, 8)

static double log_cdf(double x, const double *p, Tail tail) {
  return inflate_log_cdf(p[P_ZERO], neg_binomial_log_cdf(x, p[MEAN], p[SIZE], tail), tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_count_quantile(log_cdf, log_p, p, tail, p[MEAN]);
}

static double draw(gsl_rng *rng, const double *p) {
  return random_uniform(rng) < p[P_ZERO] ? 0 : draw_neg_binomial(rng, p[MEAN], p[SIZE]);
}

static double mean(const double *p) {
  return (1 - p[P_ZERO]) * p[MEAN];
}

GUARD(zinb_distribution)

static const CheckValue checks[] = {
    {{0.3, 2.5, 1.5}, 0, -0.7749045345977557},
    {{0.7, 40, 8}, 61, -5.967430352361591},
};

const Distribution zinb_distribution = {
    .name = "zinb",
    .parameter_count = 3,
    .parameters = {{.name = "p_zero", .domain = DOMAIN_PROBABILITY},
                   {.name = "mean", .domain = DOMAIN_NON_NEGATIVE},
                   {.name = "size", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_COUNT,
    .density = {density,
                8,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG_FACTORIAL},
                 {MEAN, FORM_PLAIN},
                 {MEAN, FORM_LOG},
                 {SIZE, FORM_PLAIN},
                 {SIZE, FORM_LOG},
                 {P_ZERO, FORM_LOG},
                 {P_ZERO, FORM_LOG1M}}},
    GUARDED_MEMBERS,
};
