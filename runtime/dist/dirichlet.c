// The Dirichlet distribution of shares that add up to 1.
#include "runtime/dist/constraints.h"
#include "runtime/dist/variates.h"
#include "runtime/math/special.h"

#include <float.h>

enum { X, ALPHA };

extern const Multivariate dirichlet_multivariate;

static double total_alpha(const ArrayCall *call) {
  double total = 0;
  for (size_t i = 0; i < call->order; i++)
    total += call->in[ALPHA][i];
  return total;
}

static void density(const ArrayCall *call) {
  const double *x = call->in[X], *alpha = call->in[ALPHA];
  *call->out = log_gamma(total_alpha(call));
  for (size_t i = 0; i < call->order; i++)
    *call->out += (alpha[i] - 1) * log(x[i]) - log_gamma(alpha[i]);
  if (rule_simplex(call->order, x, NULL)) *call->out = -INFINITY;
}

static void density_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  const double *x = call->in[X], *alpha = call->in[ALPHA];
  for (size_t i = 0; i < call->order && in_adjoint[X]; i++)
    in_adjoint[X][i] += *out_adjoint * (alpha[i] - 1) / x[i];
  if (!in_adjoint[ALPHA]) return;
  const double of_total = log_gamma_sloped(total_alpha(call)).slope;
  for (size_t i = 0; i < call->order; i++)
    in_adjoint[ALPHA][i] +=
        *out_adjoint * (log(x[i]) + of_total - log_gamma_sloped(alpha[i]).slope);
}

// Gamma variables over their sum, kept as logs since all of them may underflow.
static void draw(const ArrayCall *call, gsl_rng *rng) {
  if (!multivariate_accepts(&dirichlet_multivariate, call)) return;
  double log_total = -INFINITY;
  for (size_t i = 0; i < call->order; i++) {
    call->out[i] = draw_log_gamma(rng, call->in[ALPHA][i]);
    log_total = log_add(log_total, call->out[i]);
  }
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = exp(call->out[i] - log_total) + DBL_MIN;
}

static void mean(const ArrayCall *call) {
  if (!multivariate_accepts(&dirichlet_multivariate, call)) return;
  const double total = total_alpha(call);
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = call->in[ALPHA][i] / total;
}

const Multivariate dirichlet_multivariate = {
    .name = "dirichlet",
    .summary = "shares that add up to 1, with mean alpha / sum(alpha)",
    .variate = {"x", RANK_VECTOR, rule_simplex},
    .parameter_count = 1,
    .parameters = {{"alpha", RANK_VECTOR, rule_positive_vector}},
    .transform = &simplex_transform,
    .density = {"dirichlet", density, density_reverse},
    .draw = draw,
    .mean = mean,
    .check = {4, {{0.1, 0.2, 0.45, 0.25}, {0.7, 2, 5, 1.5}}, 2.91108407096927},
};
