// The Gaussian, or squared exponential, covariance: infinitely smooth surfaces.
// At distance d it is exp(-(d / range)^2).
#include "runtime/field/covariance.h"

VECTORISED static void evaluate(const CovarianceCall *call, double *out) {
  const double range = call->theta[0], *distance = call->distance;
  const size_t count = call->count;
#pragma omp simd
  for (size_t k = 0; k < count; k++) {
    const double h = distance[k] / range;
    out[k] = decayed(h * h);
  }
}

const Covariance gauss_cov = {
    .name = "gauss_cov",
    .parameter_count = 1,
    .parameters = {{"range", .length_power = 1, .typical = 0.1}},
    .evaluate = evaluate,
    .check = {{2}, 1.5, 0.569782824730923},
};
