// The normal distribution.
#include "runtime/dist/margins.h"

enum { MEAN, SD };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double z = in[0], log_sd = in[1];
  partial[0] = -z;
  partial[1] = -1;
  return -0.5 * z * z - log_sd - LOG_SQRT_2PI;
}
KERNEL(density, log_density, 2)

KERNEL(from_score, normal_at_score, 3)

static double log_cdf(double x, const double *p, Tail tail) {
  return normal_log_cdf(tail_sign(tail) * (x - p[MEAN]) / p[SD]);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return p[MEAN] + p[SD] * tail_sign(tail) * normal_log_quantile(log_p);
}

static double draw(gsl_rng *rng, const double *p) {
  return p[MEAN] + p[SD] * random_normal(rng);
}

static double mean(const double *p) {
  return p[MEAN];
}

GUARD(normal_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.5, -1.043938533204673},
    {{-3, 0.2}, -2.1, -9.434500620770569},
    {{100, 30}, -500, -204.3201359148668},
};

const Distribution normal_distribution = {
    .name = "normal",
    .parameter_count = 2,
    .parameters = {{.name = "mean", .domain = DOMAIN_REAL, .role = ROLE_LOCATION},
                   {.name = "sd", .domain = DOMAIN_POSITIVE, .role = ROLE_SCALE}},
    .support = DOMAIN_REAL,
    .density = {density, 2, {{VARIATE, FORM_STANDARD}, {SD, FORM_LOG}}},
    .from_score = {from_score, 3, {{VARIATE, FORM_PLAIN}, {MEAN, FORM_PLAIN}, {SD, FORM_PLAIN}}},
    GUARDED_MEMBERS,
};
