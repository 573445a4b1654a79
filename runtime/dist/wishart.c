// The Wishart distribution as BUGS has it, with mean df R^-1.
#include "runtime/base/random.h"
#include "runtime/dist/constraints.h"
#include "runtime/dist/variates.h"
#include "runtime/math/dense.h"
#include "runtime/math/special.h"

enum { X, R, DF };

extern const Multivariate wishart_multivariate;

static const char *rule_df(size_t order, const double *df, double *scratch) {
  (void)scratch;
  const bool allowed = *df > (double)order - 1 && *df < INFINITY;
  return allowed ? NULL : "above the matrix's number of rows less 1";
}

// The log of 2^(df k / 2) Gamma_k(df / 2), and its derivative in df.
static Sloped log_constant(size_t order, double df) {
  Sloped sum = {0, 0};
  for (size_t j = 0; j < order; j++) {
    const Sloped term = log_gamma_sloped((df - (double)j) / 2);
    sum.value += term.value + (df * M_LN2 + (double)j * LOG_PI) / 2;
    sum.slope += (term.slope + M_LN2) / 2;
  }
  return sum;
}

// The scratch keeps the factors of x and of R.
static void density(const ArrayCall *call) {
  const size_t k = call->order;
  const double df = rule_df(k, call->in[DF], NULL) ? NAN : *call->in[DF];
  double *of_x = call->scratch, *of_r = of_x + k * k, trace = 0;
  dense_cholesky(k, call->in[X], of_x);
  dense_cholesky(k, call->in[R], of_r);
  for (size_t i = 0; i < k * k; i++)
    trace += call->in[X][i] * call->in[R][i];
  const double powers =
      (df - (double)k - 1) * dense_log_determinant(k, of_x) + df * dense_log_determinant(k, of_r);
  *call->out = (powers - trace) / 2 - log_constant(k, df).value;
}

static void density_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  const size_t k = call->order;
  const double df = *call->in[DF], powers[] = {[X] = df - (double)k - 1, [R] = df};
  double *inverse = call->scratch + 2 * k * k, of_df = -log_constant(k, df).slope;
  for (size_t which = X; which <= R; which++) {
    const double *factor = call->scratch + which * k * k;
    of_df += dense_log_determinant(k, factor) / 2;
    if (!in_adjoint[which]) continue;
    dense_inverse(k, factor, inverse);
    dense_accumulate(k * k, *out_adjoint * powers[which] / 2, inverse, in_adjoint[which]);
    dense_accumulate(k * k, -*out_adjoint / 2, call->in[which == X ? R : X], in_adjoint[which]);
  }
  dense_accumulate(1, *out_adjoint, &of_df, in_adjoint[DF]);
}

// Bartlett: with R = L L', x = B B', where B = L'^-1 A and A is triangular with independent
// entries.
static void draw(const ArrayCall *call, gsl_rng *rng) {
  if (!multivariate_accepts(&wishart_multivariate, call)) return;
  const size_t k = call->order;
  double *l = call->scratch, *b = l + k * k, *column = b + k * k;
  dense_cholesky(k, call->in[R], l);
  for (size_t j = 0; j < k; j++) {
    for (size_t i = 0; i < k; i++)
      column[i] = i > j ? random_normal(rng) : 0;
    column[j] = M_SQRT2 * exp(draw_log_gamma(rng, (*call->in[DF] - (double)j) / 2) / 2);
    dense_solve_upper(k, l, column);
    for (size_t i = 0; i < k; i++)
      b[i * k + j] = column[i];
  }
  dense_times_transpose(k, b, b, call->out);
}

static void mean(const ArrayCall *call) {
  if (!multivariate_accepts(&wishart_multivariate, call)) return;
  const size_t k = call->order;
  dense_cholesky(k, call->in[R], call->scratch);
  dense_inverse(k, call->scratch, call->out);
  for (size_t i = 0; i < k * k; i++)
    call->out[i] *= *call->in[DF];
}

const Multivariate wishart_multivariate = {
    .name = "wishart",
    .summary = "a positive definite matrix with mean df R^-1",
    .variate = {"x", RANK_MATRIX, rule_covariance},
    .parameter_count = 2,
    .parameters = {{"R", RANK_MATRIX, rule_covariance}, {"df", RANK_SCALAR, rule_df}},
    .transform = &covariance_transform,
    .density = {"wishart", density, density_reverse},
    .draw = draw,
    .mean = mean,
    .check = {3,
              {{3, -1, 0.5, -1, 4, 0.7, 0.5, 0.7, 2},
               {2, 0.6, -0.4, 0.6, 1, 0.2, -0.4, 0.2, 1.5},
               {5.5}},
              -9.51807778788455},
};
