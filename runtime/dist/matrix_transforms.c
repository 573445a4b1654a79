// Correlation and covariance matrices, as L L' with L lower triangular.
//
// The free coordinates start with the atanh of the partial correlations, by rows of the triangle
// below the diagonal. A covariance matrix then has the logs of its k standard deviations, so that
// a change of units only shifts its coordinates.
#include "runtime/dist/constraints.h"

#include "runtime/math/dense.h"
#include "runtime/math/special.h"

static size_t pair_count(size_t k) {
  return k * (k - 1) / 2;
}

static size_t triangle_count(size_t k) {
  return pair_count(k) + k;
}

// Each entry of a row takes its share of the length that is left. The whole is 1, or if `scaled`
// the standard deviation. The scratch keeps L, and then the length left at each entry.
static void constrain(const ArrayCall *call, bool scaled) {
  const size_t k = call->order;
  double *l = call->scratch, *lengths = l + k * k;
  for (size_t i = 0; i < k; i++) {
    const double *free = call->in[0] + pair_count(i);
    double length = scaled ? exp(call->in[0][pair_count(k) + i]) : 1;
    for (size_t j = 0; j < i; j++) {
      lengths[i * k + j] = length;
      l[i * k + j] = tanh(free[j]) * length;
      l[j * k + i] = 0;
      length /= cosh(free[j]);
    }
    l[i * k + i] = length;
  }
  dense_times_transpose(k, l, l, call->out);
  for (size_t i = 0; i < k && !scaled; i++)
    call->out[i * k + i] = 1;
}

// Entry (i, j) of (G + G') L.
static double factor_adjoint(size_t k, const double *g, const double *l, size_t i, size_t j) {
  double sum = 0;
  for (size_t m = j; m < k; m++)
    sum += (g[i * k + m] + g[m * k + i]) * l[m * k + j];
  return sum;
}

static void constrain_reverse(const ArrayCall *call, const double *out_adjoint, double *adjoint,
                              bool scaled) {
  if (!adjoint) return;
  const size_t k = call->order;
  const double *l = call->scratch, *lengths = l + k * k;
  for (size_t i = 0; i < k; i++) {
    double of_log_length = factor_adjoint(k, out_adjoint, l, i, i) * l[i * k + i];
    for (size_t j = i; j-- > 0;) {
      const double share = tanh(call->in[0][pair_count(i) + j]);
      const double of_entry = factor_adjoint(k, out_adjoint, l, i, j);
      adjoint[pair_count(i) + j] +=
          of_entry * lengths[i * k + j] * (1 - share * share) - of_log_length * share;
      of_log_length += of_entry * l[i * k + j];
    }
    if (scaled) adjoint[pair_count(k) + i] += of_log_length;
  }
}

static void unconstrain(size_t k, const double *value, double *free, double *l, bool scaled) {
  dense_cholesky(k, value, l);
  for (size_t i = 0; i < k; i++) {
    double length = l[i * k + i];
    for (size_t j = i; j-- > 0;) {
      free[pair_count(i) + j] = asinh(l[i * k + j] / length);
      length = hypot(length, l[i * k + j]);
    }
    if (scaled) free[pair_count(k) + i] = log(length);
  }
}

static void correlation_forward(const ArrayCall *call) {
  constrain(call, false);
}

static void correlation_reverse(const ArrayCall *call, const double *out_adjoint,
                                double *const *in_adjoint) {
  constrain_reverse(call, out_adjoint, in_adjoint[0], false);
}

// A coordinate y in column j contributes cosh(y)^-(k - j).
static void correlation_jacobian(const ArrayCall *call) {
  *call->out = 0;
  for (size_t i = 0; i < call->order; i++)
    for (size_t j = 0; j < i; j++) {
      const double y = call->in[0][pair_count(i) + j];
      *call->out -= (double)(call->order - j) * (log1p_exp(2 * y) - y - M_LN2);
    }
}

static void correlation_jacobian_reverse(const ArrayCall *call, const double *out_adjoint,
                                         double *const *in_adjoint) {
  for (size_t i = 0; i < call->order && in_adjoint[0]; i++)
    for (size_t j = 0; j < i; j++)
      in_adjoint[0][pair_count(i) + j] -=
          *out_adjoint * (double)(call->order - j) * tanh(call->in[0][pair_count(i) + j]);
}

static void correlation_unconstrain(size_t k, const double *value, double *free, double *scratch) {
  unconstrain(k, value, free, scratch, false);
}

const Transform correlation_transform = {
    .free_count = pair_count,
    .constrain = {"correlation", correlation_forward, correlation_reverse},
    .log_jacobian = {"correlation_jacobian", correlation_jacobian, correlation_jacobian_reverse},
    .unconstrain = correlation_unconstrain,
};

static void covariance_forward(const ArrayCall *call) {
  constrain(call, true);
}

static void covariance_reverse(const ArrayCall *call, const double *out_adjoint,
                               double *const *in_adjoint) {
  constrain_reverse(call, out_adjoint, in_adjoint[0], true);
}

// Each standard deviation s adds a factor 2 s^(k + 1).
static void covariance_jacobian(const ArrayCall *call) {
  const size_t k = call->order;
  correlation_jacobian(call);
  for (size_t i = 0; i < k; i++)
    *call->out += M_LN2 + (double)(k + 1) * call->in[0][pair_count(k) + i];
}

static void covariance_jacobian_reverse(const ArrayCall *call, const double *out_adjoint,
                                        double *const *in_adjoint) {
  const size_t k = call->order;
  correlation_jacobian_reverse(call, out_adjoint, in_adjoint);
  for (size_t i = 0; i < k && in_adjoint[0]; i++)
    in_adjoint[0][pair_count(k) + i] += *out_adjoint * (double)(k + 1);
}

static void covariance_unconstrain(size_t k, const double *value, double *free, double *scratch) {
  unconstrain(k, value, free, scratch, true);
}

const Transform covariance_transform = {
    .free_count = triangle_count,
    .constrain = {"covariance", covariance_forward, covariance_reverse},
    .log_jacobian = {"covariance_jacobian", covariance_jacobian, covariance_jacobian_reverse},
    .unconstrain = covariance_unconstrain,
};
