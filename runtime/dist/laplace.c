// The Laplace, or double exponential, distribution.
#include "runtime/dist/symmetric.h"

ALWAYS_INLINE Sloped standard_log_density(double z) {
  return (Sloped){-fabs(z) - M_LN2, z > 0 ? -1 : z < 0 ? 1 : 0};
}

ALWAYS_INLINE Sloped standard_at_score(double score) {
  const Sloped beyond = normal_log_cdf_sloped(-fabs(score));
  return (Sloped){copysign(beyond.value + M_LN2, score), beyond.slope};
}

static double standard_log_cdf(double z) {
  return z < 0 ? z - M_LN2 : log1p(-exp(-z) / 2);
}

static double standard_quantile(double log_p) {
  return log_p < -M_LN2 ? log_p + M_LN2 : -log1m_exp(log_p) - M_LN2;
}

static double mean(const double *p) {
  return p[LOCATION];
}

GUARD(laplace_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.7, -1.393147180559945},
    {{3, 0.2}, -1.5, -21.58370926812584},
    {{-40, 15}, 900, -66.06786404832882},
};

const Distribution laplace_distribution = {
    .name = "laplace",
    .kinked = true,
    SYMMETRIC_MEMBERS,
};
