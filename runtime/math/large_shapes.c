// Quantiles for large shapes, by Cornish and Fisher's expansion to the third order. The cumulants
// of log X are the derivatives of the digamma function at a, which are series in 1 / a.
#include "runtime/math/large_shapes.h"

#include <math.h>

// Beyond this the spread is below 1e-17, and its powers would slowly underflow.
static bool is_point_mass(double log_a, double log_b) {
  return log_a > 80 && log_b > 80;
}

bool shapes_are_large(double z, double log_a, double log_b) {
  if (is_point_mass(log_a, log_b)) return fabs(z) < 100;
  return log_a > 10 && log_b > 10 && z * z * (exp(-log_a) + exp(-log_b)) < 0.007;
}

double large_shapes_quantile(double z, double log_a, double log_b) {
  if (is_point_mass(log_a, log_b)) return 0;
  const double u = exp(-log_a), v = exp(-log_b), s = u + v;
  const double p = u / s, q = v / s, p2 = p * p, q2 = q * q;
  const double mean = (v - u) / 2 + (v * v - u * u) / 12;
  const double variance = 1 + s * (p2 + q2) / 2, root = sqrt(s);
  const double skewness = root * (q2 - p2 + s * (q2 * q - p2 * p)) / (variance * sqrt(variance));
  const double kurtosis = 2 * s * (p2 * p + q2 * q);
  const double fifth = 6 * s * root * (q2 * q2 - p2 * p2);
  const double z2 = z * z;
  const double score = z + skewness * (z2 - 1) / 6 + kurtosis * z * (z2 - 3) / 24 -
                       skewness * skewness * z * (2 * z2 - 5) / 36 +
                       fifth * (z2 * (z2 - 6) + 3) / 120 -
                       skewness * kurtosis * (z2 * (z2 - 5) + 2) / 24 +
                       skewness * skewness * skewness * (z2 * (12 * z2 - 53) + 17) / 324;
  return mean + root * sqrt(variance) * score;
}
