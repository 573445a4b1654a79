// The size of a normal variable with mean zero. X^2 / (2 sd^2) is gamma(1/2, 1).
#include "runtime/dist/margins.h"

enum { SD };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], sd = in[1], log_sd = in[2];
  const double z = x / sd;
  partial[0] = -z / sd;
  partial[1] = z * z / sd;
  partial[2] = -1;
  return if_supported(x >= 0, M_LN2 - LOG_SQRT_2PI - 0.5 * z * z - log_sd);
}
KERNEL(density, log_density, 3)

VECTORISED static void from_score(const Lanes *lanes) {
  const Lanes call = *lanes;
  gamma_from_score_at(-M_LN2, &call);
#pragma omp simd
  for (size_t i = 0; i < call.count; i++) {
    call.out[i] = call.in[1][i] + (call.out[i] + M_LN2) / 2;
    call.partial[0][i] /= 2;
    call.partial[1][i] = 1;
  }
}

static double log_cdf(double x, const double *p, Tail tail) {
  const double z = x / p[SD];
  return log_incomplete_gamma(0.5, z * z / 2, 2 * log(z) - M_LN2, tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return p[SD] * M_SQRT2 * exp(gamma_log_quantile(0.5, log_p, tail) / 2);
}

static double draw(gsl_rng *rng, const double *p) {
  return p[SD] * fabs(random_normal(rng));
}

static double mean(const double *p) {
  return p[SD] * sqrt(M_2_PI);
}

GUARD(half_normal_distribution)

static const CheckValue checks[] = {
    {{1}, 0.5, -0.3507913526447274},
    {{0.05}, 0.4, -29.23005907909074},
};

const Distribution half_normal_distribution = {
    .name = "half_normal",
    .parameter_count = 1,
    .parameters = {{.name = "sd", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_NON_NEGATIVE,
    .density = {density, 3, {{VARIATE, FORM_PLAIN}, {SD, FORM_PLAIN}, {SD, FORM_LOG}}},
    .from_score = {from_score, 2, {{VARIATE, FORM_PLAIN}, {SD, FORM_LOG}}},
    .score_link = LINK_LOG,
    .score_table = &gamma_score_table,
    GUARDED_MEMBERS,
};
