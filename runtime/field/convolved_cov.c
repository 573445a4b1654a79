// The cross-convolution of Majumdar, Gries and Walker: each class has its own decay and sd.
//
// Classes with kernels s exp(-a d) and t exp(-b d) covary as the convolution of the two in the
// plane. In elliptic coordinates about the two sites the integral separates, and equals
//   2 pi s t / (a + b)^2 * (p K_1(p) I_0(q) + p^2 K_0(p) I_1(q) / q)
// for p = d (a + b) / 2 and q = d |a - b| / 2. The Bessel functions are scaled to stay in range.
#include "runtime/field/covariance.h"

#include <gsl/gsl_sf_bessel.h>

enum { P_K1, P2_K0, I0, I1_OVER_Q, FACTORS };

// Below this the factors in p are at their limits.
static const double tiny = 1e-100;

static double p_k1(double p, double unused) {
  (void)unused;
  return p < tiny ? 1 : p * gsl_sf_bessel_K1_scaled(p);
}

static double p2_k0(double p, double unused) {
  (void)unused;
  return p < tiny ? 0 : p * p * gsl_sf_bessel_K0_scaled(p);
}

static double i0(double q, double unused) {
  (void)unused;
  return gsl_sf_bessel_I0_scaled(q);
}

// Near zero GSL leaves the scaling out.
static double i1_over_q(double q, double unused) {
  (void)unused;
  return q < 1e-7 ? (1 - q) / 2 : gsl_sf_bessel_I1_scaled(q) / q;
}

VECTORISED static void evaluate(const CovarianceCall *call, double *out) {
  const double *decay = call->theta, *sd = call->theta + call->class_count;
  const size_t count = call->count;
  double factor[FACTORS][COVARIANCE_BATCH], *p = factor[P2_K0], *q = factor[I1_OVER_Q];
#pragma omp simd
  for (size_t k = 0; k < count; k++) {
    const double a = decay[call->first[k]], b = decay[call->second[k]], d = call->distance[k];
    p[k] = d * (a + b) / 2;
    q[k] = d * fabs(a - b) / 2;
    out[k] = 2 * M_PI * sd[call->first[k]] * sd[call->second[k]] / ((a + b) * (a + b)) *
             decayed(d * pick(a < b, a, b));
  }
  for (size_t f = 0; f < FACTORS; f++)
    log_interpolant_evaluate(call->interpolants[f], 0, count, f < I0 ? p : q, factor[f]);
#pragma omp simd
  for (size_t k = 0; k < count; k++)
    out[k] *= factor[P_K1][k] * factor[I0][k] + factor[P2_K0][k] * factor[I1_OVER_Q][k];
}

const Covariance convolved_cov = {
    .name = "convolved_cov",
    .classed = true,
    .parameter_count = 2,
    .parameters = {{"decay", .length_power = -1, .typical = 20},
                   {"sd", .length_power = -1, .typical = 15}},
    .interpolants = {[P_K1] = p_k1, [P2_K0] = p2_k0, [I0] = i0, [I1_OVER_Q] = i1_over_q},
    .evaluate = evaluate,
    .check = {{0.5, 2, 1, 1}, 1.5, 0.6917271633},
};
