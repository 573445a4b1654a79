// The Pareto distribution.
#include "runtime/dist/family.h"

enum { ALPHA, C };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], log_x = in[1], alpha = in[2], log_alpha = in[3], c = in[4], log_c = in[5];
  partial[1] = -alpha - 1;
  partial[2] = log_c - log_x;
  partial[3] = 1;
  partial[5] = alpha;
  return if_supported(x >= c, log_alpha + alpha * (log_c - log_x) - log_x);
}
KERNEL(density, log_density, 6)

static double log_cdf(double x, const double *p, Tail tail) {
  return as_tail(tail, p[ALPHA] * log(p[C] / x), TAIL_UPPER);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return p[C] * exp(-as_tail(TAIL_UPPER, log_p, tail) / p[ALPHA]);
}

static double draw(gsl_rng *rng, const double *p) {
  return p[C] * exp(draw_exponential(rng) / p[ALPHA]);
}

static double mean(const double *p) {
  return p[ALPHA] > 1 ? p[C] * p[ALPHA] / (p[ALPHA] - 1) : INFINITY;
}

GUARD(dpar_distribution)

static const CheckValue checks[] = {
    {{3, 1}, 2, -1.6739764335716716},
    {{0.9, 0.2}, 7, -5.2510839200536115},
};

//: dpar: Pareto, with P(X > x) = (c / x)^alpha above c.
//> z ~ dpar(3, 1)
const Distribution dpar_distribution = {
    .name = "dpar",
    .parameter_count = 2,
    .parameters = {{.name = "alpha", .domain = DOMAIN_POSITIVE},
                   {.name = "c", .domain = DOMAIN_POSITIVE, .role = ROLE_LOWER_BOUND}},
    .support = DOMAIN_POSITIVE,
    .density = {density,
                6,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG},
                 {ALPHA, FORM_PLAIN},
                 {ALPHA, FORM_LOG},
                 {C, FORM_PLAIN},
                 {C, FORM_LOG}}},
    GUARDED_MEMBERS,
};
