// The logistic distribution.
#include "runtime/dist/symmetric.h"

ALWAYS_INLINE Sloped standard_log_density(double z) {
  const double odds = exp(-fabs(z));
  return (Sloped){-fabs(z) - 2 * log1p(odds), copysign((1 - odds) / (1 + odds), -z)};
}

ALWAYS_INLINE Sloped standard_at_score(double score) {
  const Sloped below = normal_log_cdf_sloped(score), above = normal_log_cdf_sloped(-score);
  return (Sloped){below.value - above.value, below.slope + above.slope};
}

static double standard_log_cdf(double z) {
  return -log1p_exp(-z);
}

static double standard_quantile(double log_p) {
  return log_p - log1m_exp(log_p);
}

static double mean(const double *p) {
  return p[LOCATION];
}

GUARD(logistic_distribution)

static const CheckValue checks[] = {
    {{0, 1}, 0.7, -1.506372097770916},
    {{3, 0.2}, -1.5, -20.89056208790428},
    {{-40, 15}, 900, -65.37471686776888},
};

const Distribution logistic_distribution = {
    .name = "logistic",
    SYMMETRIC_MEMBERS,
};
