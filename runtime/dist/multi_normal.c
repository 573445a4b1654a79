// The multivariate normal distribution, given its covariance matrix.
#include "runtime/base/random.h"
#include "runtime/dist/constraints.h"
#include "runtime/math/dense.h"
#include "runtime/math/special.h"

enum { X, MEAN, COV };

extern const Multivariate multi_normal_multivariate;

// The scratch keeps the factor L, and then z = L^-1 (x - mean).
static void density(const ArrayCall *call) {
  const size_t k = call->order;
  double *l = call->scratch, *z = l + k * k;
  dense_cholesky(k, call->in[COV], l);
  for (size_t i = 0; i < k; i++)
    z[i] = call->in[X][i] - call->in[MEAN][i];
  dense_solve_lower(k, l, z);
  *call->out = -dense_log_determinant(k, l) / 2;
  for (size_t i = 0; i < k; i++)
    *call->out -= z[i] * z[i] / 2 + LOG_SQRT_2PI;
}

static void density_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  const size_t k = call->order;
  const double *l = call->scratch, *z = l + k * k;
  double *pull = call->scratch + k * k + k, *precision = pull + k; // pull = cov^-1 (x - mean)
  for (size_t i = 0; i < k; i++)
    pull[i] = z[i];
  dense_solve_upper(k, l, pull);
  dense_accumulate(k, -*out_adjoint, pull, in_adjoint[X]);
  dense_accumulate(k, *out_adjoint, pull, in_adjoint[MEAN]);
  if (!in_adjoint[COV]) return;
  dense_inverse(k, l, precision);
  dense_accumulate(k * k, -*out_adjoint / 2, precision, in_adjoint[COV]);
  for (size_t i = 0; i < k; i++)
    dense_accumulate(k, *out_adjoint * pull[i] / 2, pull, in_adjoint[COV] + i * k);
}

static void mean(const ArrayCall *call) {
  if (!multivariate_accepts(&multi_normal_multivariate, call)) return;
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = call->in[MEAN][i];
}

static void draw(const ArrayCall *call, gsl_rng *rng) {
  const size_t k = call->order;
  mean(call);
  dense_cholesky(k, call->in[COV], call->scratch);
  for (size_t j = 0; j < k; j++) {
    const double z = random_normal(rng);
    for (size_t i = j; i < k; i++)
      call->out[i] += call->scratch[i * k + j] * z;
  }
}

const Multivariate multi_normal_multivariate = {
    .name = "multi_normal",
    .summary = "a normal vector with this mean and covariance matrix",
    .variate = {"x", RANK_VECTOR, rule_finite_vector},
    .parameter_count = 2,
    .parameters = {{"mean", RANK_VECTOR, rule_finite_vector},
                   {"cov", RANK_MATRIX, rule_covariance}},
    .density = {"multi_normal", density, density_reverse},
    .draw = draw,
    .mean = mean,
    .check = {3,
              {{1, -0.5, 2}, {0.3, 0, 1}, {2, 0.6, -0.4, 0.6, 1, 0.2, -0.4, 0.2, 1.5}},
              -4.33859797804586},
};
