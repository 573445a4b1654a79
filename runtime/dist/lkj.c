// The distribution of correlation matrices of Lewandowski, Kurowicka and Joe (2009). Its partial
// correlations are independent, each a symmetric beta stretched over (-1, 1).
#include "runtime/dist/constraints.h"
#include "runtime/dist/variates.h"
#include "runtime/math/dense.h"
#include "runtime/math/special.h"

enum { X, ETA };

extern const Multivariate lkj_multivariate;

static const char *rule_eta(size_t order, const double *eta, double *scratch) {
  (void)order;
  return rule_positive_vector(1, eta, scratch) ? "above 0" : NULL;
}

// Of the partial correlations in a column.
static double column_shape(size_t order, double eta, size_t column) {
  return eta + (double)(order - 2 - column) / 2;
}

// The log of the integral of det^(eta - 1): a factor B(1/2, shape) for each pair.
static Sloped log_constant(size_t order, double eta) {
  Sloped sum = {0, 0};
  for (size_t j = 0; j + 1 < order; j++) {
    const Sloped rising = log_rising(column_shape(order, eta, j), 0.5);
    sum.value += (double)(order - 1 - j) * (LOG_PI / 2 - rising.value);
    sum.slope -= (double)(order - 1 - j) * rising.slope;
  }
  return sum;
}

static void density(const ArrayCall *call) {
  const size_t k = call->order;
  const double eta = rule_eta(k, call->in[ETA], NULL) ? NAN : *call->in[ETA];
  dense_cholesky(k, call->in[X], call->scratch);
  *call->out = (eta - 1) * dense_log_determinant(k, call->scratch) - log_constant(k, eta).value;
  if (!has_unit_diagonal(k, call->in[X])) *call->out = -INFINITY;
}

static void density_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  const size_t k = call->order;
  const double eta = *call->in[ETA];
  const double of_eta = dense_log_determinant(k, call->scratch) - log_constant(k, eta).slope;
  double *inverse = call->scratch + k * k;
  dense_inverse(k, call->scratch, inverse);
  dense_accumulate(k * k, *out_adjoint * (eta - 1), inverse, in_adjoint[X]);
  dense_accumulate(1, *out_adjoint, &of_eta, in_adjoint[ETA]);
}

// The transform's coordinates are half the logits of those betas.
static void draw(const ArrayCall *call, gsl_rng *rng) {
  if (!multivariate_accepts(&lkj_multivariate, call)) return;
  const size_t k = call->order;
  double *free = call->scratch + block_scratch_size(k) - correlation_transform.free_count(k);
  const ArrayCall constrain = {k, {free}, call->out, call->scratch};
  for (size_t i = 0; i < k; i++)
    for (size_t j = 0; j < i; j++) {
      const double shape = column_shape(k, *call->in[ETA], j), first = draw_log_gamma(rng, shape);
      *free++ = (first - draw_log_gamma(rng, shape)) / 2;
    }
  correlation_transform.constrain.forward(&constrain);
}

static void mean(const ArrayCall *call) {
  if (!multivariate_accepts(&lkj_multivariate, call)) return;
  for (size_t i = 0; i < call->order * call->order; i++)
    call->out[i] = i % (call->order + 1) == 0;
}

const Multivariate lkj_multivariate = {
    .name = "lkj",
    .summary = "a correlation matrix, with density proportional to det^(eta - 1)",
    .variate = {"x", RANK_MATRIX, rule_correlation},
    .parameter_count = 1,
    .parameters = {{"eta", RANK_SCALAR, rule_eta}},
    .transform = &correlation_transform,
    .density = {"lkj", density, density_reverse},
    .draw = draw,
    .mean = mean,
    .check = {3, {{1, 0.3, -0.5, 0.3, 1, 0.2, -0.5, 0.2, 1}, {2.5}}, -1.16270541799223},
};
