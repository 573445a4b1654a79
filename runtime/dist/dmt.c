// The multivariate t distribution, given the inverse of its scale matrix.
#include "runtime/base/random.h"
#include "runtime/dist/constraints.h"
#include "runtime/dist/variates.h"
#include "runtime/math/dense.h"
#include "runtime/math/special.h"

enum { X, MU, OMEGA, DF };

extern const Multivariate dmt_multivariate;

static const char *rule_df(size_t order, const double *df, double *scratch) {
  (void)order, (void)scratch;
  return *df > 0 && *df < INFINITY ? NULL : "above 0";
}

// The scratch keeps Omega's factor, r = x - mu, Omega r, and r' Omega r.
static void density(const ArrayCall *call) {
  const size_t k = call->order;
  const double df = rule_df(k, call->in[DF], NULL) ? NAN : *call->in[DF],
               half = (df + (double)k) / 2;
  double *l = call->scratch, *r = l + k * k, *pull = r + k, *form = pull + k;
  dense_cholesky(k, call->in[OMEGA], l);
  for (size_t i = 0; i < k; i++)
    r[i] = call->in[X][i] - call->in[MU][i];
  *form = 0;
  for (size_t i = 0; i < k; i++) {
    pull[i] = 0;
    for (size_t j = 0; j < k; j++)
      pull[i] += call->in[OMEGA][i * k + j] * r[j];
    *form += pull[i] * r[i];
  }
  *call->out = log_gamma(half) - log_gamma(df / 2) - (double)k / 2 * log(df * M_PI) +
               dense_log_determinant(k, l) / 2 - half * log1p(*form / df);
}

static void density_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  const size_t k = call->order;
  const double *l = call->scratch, *r = l + k * k, *pull = r + k, form = pull[k];
  const double df = *call->in[DF], weight = (df + (double)k) / (df + form);
  const double of_df =
      (log_gamma_sloped((df + (double)k) / 2).slope - log_gamma_sloped(df / 2).slope -
       (double)k / df - log1p(form / df) + weight * form / df) /
      2;
  dense_accumulate(k, -*out_adjoint * weight, pull, in_adjoint[X]);
  dense_accumulate(k, *out_adjoint * weight, pull, in_adjoint[MU]);
  dense_accumulate(1, *out_adjoint, &of_df, in_adjoint[DF]);
  if (!in_adjoint[OMEGA]) return;
  double *inverse = call->scratch + (k + 1) * (k + 1);
  dense_inverse(k, l, inverse);
  dense_accumulate(k * k, *out_adjoint / 2, inverse, in_adjoint[OMEGA]);
  for (size_t i = 0; i < k; i++)
    dense_accumulate(k, -*out_adjoint * weight * r[i] / 2, r, in_adjoint[OMEGA] + i * k);
}

static void mean(const ArrayCall *call) {
  if (!multivariate_accepts(&dmt_multivariate, call)) return;
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = *call->in[DF] > 1 ? call->in[MU][i] : NAN;
}

static void draw(const ArrayCall *call, gsl_rng *rng) {
  if (!multivariate_accepts(&dmt_multivariate, call)) return;
  const size_t k = call->order;
  const double half = *call->in[DF] / 2, stretch = sqrt(half) * exp(-draw_log_gamma(rng, half) / 2);
  dense_cholesky(k, call->in[OMEGA], call->scratch);
  for (size_t i = 0; i < k; i++)
    call->out[i] = stretch * random_normal(rng);
  dense_solve_upper(k, call->scratch, call->out);
  dense_accumulate(k, 1, call->in[MU], call->out);
}

//: dmt: a t vector with centre mu, the inverse Omega of its scale matrix, and k degrees of freedom.
//> z ~ dmt(c(0, 0), identity(2), 4)
const Multivariate dmt_multivariate = {
    .name = "dmt",
    .summary = "a t vector with centre mu, inverse scale matrix Omega and k degrees of freedom",
    .variate = {"x", RANK_VECTOR, rule_finite_vector},
    .parameter_count = 3,
    .parameters = {{"mu", RANK_VECTOR, rule_finite_vector},
                   {"Omega", RANK_MATRIX, rule_covariance},
                   {"k", RANK_SCALAR, rule_df}},
    .density = {"dmt", density, density_reverse},
    .draw = draw,
    .mean = mean,
    .check = {2, {{1, 2}, {0, 0}, {2, 0.5, 0.5, 1}, {4}}, -4.85390603844596},
};
