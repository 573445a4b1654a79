// A plug-in: Gumbel's distribution of maxima, and Hill's saturating curve.
//
//     cc -O2 -shared -fPIC extremes.c -o extremes.so -lm
#include <math.h>

double hill(double dose, double half, double slope) {
  return 1 / (1 + pow(half / dose, slope));
}

double gumbel_log_density(double x, double location, double scale) {
  const double z = (x - location) / scale;
  return -z - exp(-z) - log(scale);
}

// In the order of the arguments.
void gumbel_gradient(double x, double location, double scale, double *partials) {
  const double z = (x - location) / scale, slope = expm1(-z) / scale;
  partials[0] = slope;
  partials[1] = -slope;
  partials[2] = -slope * z - 1 / scale;
}

double gumbel_cdf(double x, double location, double scale) {
  return exp(-exp(-(x - location) / scale));
}

double gumbel_survival(double x, double location, double scale) {
  return -expm1(-exp(-(x - location) / scale));
}

double gumbel_quantile(double p, double location, double scale) {
  return location - scale * log(-log(p));
}

double gumbel_draw(double location, double scale, double (*uniform)(void *), void *stream) {
  return gumbel_quantile(uniform(stream), location, scale);
}
