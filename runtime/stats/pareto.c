// Zhang and Stephens's (2009) estimator: the posterior mean of theta = -shape / scale on a grid.
#include "runtime/stats/pareto.h"

#include "runtime/base/simd.h"

// The shape that maximises the likelihood at this theta.
VECTORISED static double profile_shape(const double *values, size_t count, double theta) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++)
    sum += log1p(-theta * values[i]);
  return sum / (double)count;
}

enum { AT_ONCE = 40 };

// The log likelihood at AT_ONCE thetas, each with its best shape. That shape is a mean of logs, and
// so the log of a product, unless this leaves the range of a double.
VECTORISED static void profile(const double *values, size_t count, const double *thetas,
                               double *log_likelihoods) {
  double products[AT_ONCE], shapes[AT_ONCE];
  for (size_t j = 0; j < AT_ONCE; j++)
    products[j] = 1;
  for (size_t i = 0; i < count; i++) {
#pragma omp simd
    for (size_t j = 0; j < AT_ONCE; j++)
      products[j] *= 1 - thetas[j] * values[i];
  }
#pragma omp simd
  for (size_t j = 0; j < AT_ONCE; j++)
    shapes[j] = log(products[j]) / (double)count;
  for (size_t j = 0; j < AT_ONCE; j++)
    if (!isnormal(products[j]) || products[j] == 1)
      shapes[j] = profile_shape(values, count, thetas[j]);
#pragma omp simd
  for (size_t j = 0; j < AT_ONCE; j++)
    log_likelihoods[j] = (double)count * (log(-thetas[j] / shapes[j]) - shapes[j] - 1);
}

VECTORISED Pareto pareto_fit(const double *values, size_t count) {
  const double size = (double)count, quartile = values[(count + 2) / 4 - 1];
  const size_t grid = 30 + (size_t)sqrt(size);
  double peak = -INFINITY, mass = 0, moment = 0; // the sums are relative to exp(peak)
  for (size_t first = 0; first < grid; first += AT_ONCE) {
    double thetas[AT_ONCE], log_likelihoods[AT_ONCE], weights[AT_ONCE];
    const size_t used = grid - first < AT_ONCE ? grid - first : AT_ONCE;
    for (size_t j = 0; j < AT_ONCE; j++) {
      const double place = (double)(first + (j < used ? j : 0)) + 0.5;
      thetas[j] = 1 / values[count - 1] + (1 - sqrt((double)grid / place)) / (3 * quartile);
    }
    profile(values, count, thetas, log_likelihoods);
    const double earlier = peak;
    for (size_t j = 0; j < used; j++)
      peak = log_likelihoods[j] > peak ? log_likelihoods[j] : peak;
    mass *= exp(earlier - peak);
    moment *= exp(earlier - peak);
#pragma omp simd
    for (size_t j = 0; j < AT_ONCE; j++)
      weights[j] = exp(log_likelihoods[j] - peak);
    for (size_t j = 0; j < used; j++) {
      mass += weights[j];
      moment += weights[j] * thetas[j];
    }
  }
  const double theta = moment / mass, shape = profile_shape(values, count, theta);
  // Vehtari et al. (2024) shrink the shape towards 1/2, with the weight of ten values.
  const double shrunk = (size * shape + 5) / (size + 10);
  return (Pareto){.shape = isnan(shrunk) ? INFINITY : shrunk, .scale = -shape / theta};
}

VECTORISED void pareto_quantiles(Pareto pareto, size_t count, double *out) {
  for (size_t i = 0; i < count; i++)
    out[i] = ((double)i + 0.5) / (double)count;
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    out[i] = pareto.scale / pareto.shape * expm1(-pareto.shape * log1p(-out[i]));
}
