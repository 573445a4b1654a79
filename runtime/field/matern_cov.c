// The Matern covariance, which runs from the exponential, at smoothness 1/2, towards the Gaussian.
// It is 2 (x / 2)^nu K_nu(x) / Gamma(nu), for nu = smoothness and x = sqrt(2 nu) d / range.
#include "runtime/field/covariance.h"

#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_gamma.h>

// 2 (x / 2)^nu K_nu(x) / Gamma(nu)
static double correlation(double x, double nu) {
  if (x < 1e-150) return 1;
  if (x > 50 + 2 * nu) return 0; // it is below 1e-21
  return 2 * exp(nu * log(x / 2) + gsl_sf_bessel_lnKnu(nu, x) - gsl_sf_lngamma(nu));
}

static void evaluate(const CovarianceCall *call, double *out) {
  const double range = call->theta[0], nu = call->theta[1], stretch = sqrt(2 * nu);
  for (size_t k = 0; k < call->count; k++)
    out[k] = stretch * call->distance[k] / range;
  log_interpolant_evaluate(call->interpolants[0], nu, call->count, out, out);
}

const Covariance matern_cov = {
    .name = "matern_cov",
    .parameter_count = 2,
    .parameters = {{"range", .length_power = 1, .typical = 0.1},
                   {"smoothness", .typical = 1, .upper = 100}},
    .interpolants = {correlation},
    .evaluate = evaluate,
    .check = {{2, 1.3}, 1.5, 0.6104920378067842},
};
