// Routines for the tests of `extern`: sound ones whose answers are known, and some with slips.
#include <math.h>

const double a_variable = 1;

double power(double x, int k) {
  return pow(x, k);
}

double line(double a, double b, double x) {
  return a + b * x;
}

void line_gradient(double a, double b, double x, double *partials) {
  (void)a;
  partials[0] = 1;
  partials[1] = x;
  partials[2] = b;
}

void line_gradient_swapped(double a, double b, double x, double *partials) {
  line_gradient(a, x, b, partials);
}

double bell(double x, double mean, double sd) {
  return -pow((x - mean) / sd, 2) / 2 - log(sd) - 0.9189385332046727;
}

double bell_cdf(double x, double mean, double sd) {
  return erfc((mean - x) / sd / sqrt(2)) / 2;
}

double bell_survival(double x, double mean, double sd) {
  return bell_cdf(-x, -mean, sd);
}

double bell_cdf_by_variance(double x, double mean, double variance) {
  return bell_cdf(x, mean, sqrt(variance));
}

double wait_time(double x, double rate) {
  return log(rate) - rate * x;
}

double wait_cdf(double x, double rate) {
  return -expm1(-rate * x);
}

double wait_quantile(double p, double rate) {
  return -log1p(-p) / rate;
}

double wait_quantile_by_scale(double p, double scale) {
  return wait_quantile(p, 1 / scale);
}

double failures(int x, double p) {
  return log(p) + x * log1p(-p);
}

double failures_cdf(int x, double p) {
  return -expm1((x + 1) * log1p(-p));
}

// As a routine does when it is called with the wrong types.
double crashes(double x) {
  if (isfinite(x)) __builtin_trap();
  return x;
}
