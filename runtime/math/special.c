// Scalar special functions. R's library serves only where it has no warning to print.
#include "runtime/math/special.h"

#define MATHLIB_STANDALONE
#include <Rmath.h>

double log1m_exp(double x) {
  if (x >= 0) return -INFINITY;
  return x > -M_LN2 ? log(-expm1(x)) : log1p(-exp(x));
}

double log_add(double a, double b) {
  if (a == -INFINITY) return b;
  return a > b ? a + log1p(exp(b - a)) : b + log1p(exp(a - b));
}

double log_subtract(double a, double b) {
  return b == -INFINITY ? a : a + log1m_exp(b - a);
}

double log_gamma(double x) {
  if (x == 1 || x == 2) return 0;
  if (!(x >= 0)) return NAN;
  return x == INFINITY ? x : log_gamma_sloped(x).value;
}

double log_gamma1p(double x) {
  return fabs(x) < 0.01 ? lgamma1p(x) : log_gamma(1 + x);
}

double log_beta(double a, double b) {
  return a < b ? log_gamma(a) - log_rising(b, a).value : log_gamma(b) - log_rising(a, b).value;
}

double log1p_minus(double x) {
  return fabs(x) < 0.1 ? log1pmx(x) : log1p(x) - x;
}

double normal_log_cdf(double z) {
  return pnorm(z, 0, 1, true, true);
}

double normal_log_quantile(double log_p) {
  if (!(log_p <= 0)) return NAN;
  double z = qnorm(log_p, 0, 1, true, true);
  if (log_p > -700 || isinf(z)) return z;
  // Out here R before 4.3 gives five digits. The slope of log Phi is close to -z - 1/z.
  for (int step = 0; step < 3; step++)
    z += (normal_log_cdf(z) - log_p) / (z + 1 / z);
  return z;
}
