// The spherical covariance: sites further apart than the range are uncorrelated.
// At distance d it is 1 - 1.5 h + 0.5 h^3 for h = d / range < 1, or else 0.
#include "runtime/field/covariance.h"

VECTORISED static void evaluate(const CovarianceCall *call, double *out) {
  const double range = call->theta[0], *distance = call->distance;
  const size_t count = call->count;
#pragma omp simd
  for (size_t k = 0; k < count; k++) {
    const double h = distance[k] / range;
    out[k] = pick(h < 1, (1 - h) * (1 - h) * (1 + h / 2), 0);
  }
}

const Covariance spherical_cov = {
    .name = "spherical_cov",
    .parameter_count = 1,
    .parameters = {{"range", .length_power = 1, .typical = 0.3}},
    .evaluate = evaluate,
    .check = {{2}, 1.5, 0.0859375},
};
