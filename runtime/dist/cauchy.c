// The Cauchy distribution.
#include "runtime/dist/symmetric.h"

ALWAYS_INLINE Sloped standard_log_density(double z) {
  return (Sloped){-log1p(z * z) - LOG_PI, -2 * z / (1 + z * z)};
}

ALWAYS_INLINE Sloped standard_at_score(double score) {
  const double z = copysign(1 / tan(M_PI_2 * erfc(fabs(score) * M_SQRT1_2)), score);
  return (Sloped){z, M_PI * (1 + z * z) * exp(normal_log_density(score))};
}

static double standard_log_cdf(double z) {
  const double beyond = atan2(1, fabs(z)) / M_PI;
  return z < 0 ? log(beyond) : log1p(-beyond);
}

static double standard_quantile(double log_p) {
  return -1 / tan(M_PI * (log_p < -M_LN2 ? exp(log_p) : expm1(log_p)));
}

static double mean(const double *p) {
  (void)p;
  return NAN;
}

GUARD(cauchy_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.7, -1.543506005806768},
    {{3, 0.2}, -1.5, -5.764295952121224},
    {{-40, 15}, 900, -12.12869404296865},
};

const Distribution cauchy_distribution = {
    .name = "cauchy",
    SYMMETRIC_MEMBERS,
};
