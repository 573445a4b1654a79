// Standard quantiles as functions of a normal score.
#include "runtime/dist/margins.h"

static double exact_gamma(const double *point) {
  return gamma_log_quantile(exp(point[1]), score_log_p(point[0]), score_tail(point[0]));
}

const PatchSpec gamma_score_table = {exact_gamma, 2, {{-12, 12, 12, 4}, {-12, 16, 14, 3}}};

Sloped score_log_cdf(double z) {
  const double value = normal_log_cdf(z);
  return (Sloped){value, z < -1e4 ? -z - 1 / z : exp(-z * z / 2 - LOG_SQRT_2PI - value)};
}

Sloped exponential_log_quantile(double z) {
  if (z < -9) return score_log_cdf(z); // -log(1 - p) rounds to p
  const Sloped upper = score_log_cdf(-z);
  return (Sloped){log(-upper.value), -upper.slope / upper.value};
}
