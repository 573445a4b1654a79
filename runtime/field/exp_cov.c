// The exponential covariance: continuous surfaces that are rough at every scale.
// At distance d it is exp(-d / range).
#include "runtime/field/covariance.h"

VECTORISED static void evaluate(const CovarianceCall *call, double *out) {
  const double range = call->theta[0], *distance = call->distance;
  const size_t count = call->count;
#pragma omp simd
  for (size_t k = 0; k < count; k++)
    out[k] = decayed(distance[k] / range);
}

const Covariance exp_cov = {
    .name = "exp_cov",
    .parameter_count = 1,
    .parameters = {{"range", .length_power = 1, .typical = 0.1}},
    .evaluate = evaluate,
    .check = {{2}, 1.5, 0.4723665527410147},
};
