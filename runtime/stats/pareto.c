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

Pareto pareto_fit(const double *values, size_t count) {
  const double size = (double)count, quartile = values[(count + 2) / 4 - 1];
  const size_t grid = 30 + (size_t)sqrt(size);
  double peak = -INFINITY, mass = 0, moment = 0; // the sums are relative to exp(peak)
  for (size_t j = 0; j < grid; j++) {
    const double theta =
        1 / values[count - 1] + (1 - sqrt((double)grid / ((double)j + 0.5))) / (3 * quartile);
    const double shape = profile_shape(values, count, theta);
    const double log_likelihood = size * (log(-theta / shape) - shape - 1);
    if (log_likelihood > peak) {
      const double rescale = exp(peak - log_likelihood);
      mass *= rescale;
      moment *= rescale;
      peak = log_likelihood;
    }
    const double weight = exp(log_likelihood - peak);
    mass += weight;
    moment += weight * theta;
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
