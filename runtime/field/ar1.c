// The stationary first-order autoregression, at any spacing.
// Q is the inverse of the correlation matrix rho^|t_i - t_j|.
//
// Q is I plus, for each two successive times with correlation r = rho^gap, the block
// [r^2, -r; -r, r^2] / (1 - r^2). Each distinct gap thus has two coefficients.
#include "runtime/field/basis.h"
#include "runtime/field/geometry.h"

#include <math.h>

typedef struct Lag {
  double r, rest; // rest = 1 - r^2
} Lag;

static Lag lag_across(double rho, double gap) {
  if (gap == 1) return (Lag){rho, (1 - rho) * (1 + rho)};
  return (Lag){pow(rho, gap), -expm1(2 * gap * log(fabs(rho)))};
}

// dr / d rho
static double lag_slope(double rho, double gap) {
  return gap == 1 ? 1 : gap * pow(rho, gap - 1);
}

static size_t basis_of(Basis *basis, const Sites *sites) {
  for (size_t t = 0; t < sites->count; t++) {
    basis_add(basis, 0, t, t, 1);
    if (t == 0) continue;
    const size_t j = 1 + 2 * geometry_gap_before(basis->geometry, sites, t);
    basis_add(basis, j, t - 1, t - 1, 1);
    basis_add(basis, j, t, t, 1);
    basis_add(basis, j + 1, t - 1, t, -1);
    basis_add(basis, j + 1, t, t - 1, -1);
  }
  return 1 + 2 * basis->geometry->gap_count;
}

static bool coefficients(const StructureCall *call, double *out) {
  out[0] = 1;
  for (size_t g = 0; g < call->geometry->gap_count; g++) {
    const Lag lag = lag_across(call->theta[0], call->geometry->gaps[g]);
    if (isnan(lag.r) || !(lag.rest > 0)) return false; // NaN: a negative rho to a fractional gap
    out[1 + 2 * g] = lag.r * lag.r / lag.rest;
    out[2 + 2 * g] = lag.r / lag.rest;
  }
  return true;
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  for (size_t g = 0; g < call->geometry->gap_count; g++) {
    const double rho = call->theta[0], gap = call->geometry->gaps[g];
    const Lag lag = lag_across(rho, gap);
    const double r_adjoint =
        2 * lag.r * out_adjoint[1 + 2 * g] + (1 + lag.r * lag.r) * out_adjoint[2 + 2 * g];
    theta_adjoint[0] += r_adjoint * lag_slope(rho, gap) / (lag.rest * lag.rest);
  }
}

static double log_det(const StructureCall *call, double *slope) {
  double sum = 0;
  *slope = 0;
  for (size_t g = 0; g < call->geometry->gap_count; g++) {
    const double rho = call->theta[0], gap = call->geometry->gaps[g];
    const double uses = call->geometry->gap_uses[g];
    const Lag lag = lag_across(rho, gap);
    sum -= uses * log(lag.rest);
    *slope += uses * 2 * lag.r * lag_slope(rho, gap) / lag.rest;
  }
  return sum;
}

const Structure ar1_structure = {
    .name = "ar1",
    .layout = NODES_TIMES,
    .parameter_count = 1,
    .parameters = {{"rho", RANK_SCALAR, -1, 1, .example = 0.7}},
    .basis = basis_of,
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
    .correlation_log_det = log_det,
    .check = {{0.7}, 703.545863031771},
};
