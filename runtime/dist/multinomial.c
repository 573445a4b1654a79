// The counts of n trials among k classes, whose weights p need not add up to 1.
#include "runtime/dist/distribution.h"
#include "runtime/dist/multivariate.h"
#include "runtime/dist/variates.h"

enum { X, N, P };

extern const Multivariate multinomial_multivariate;

// NaN if any value is outside the domain.
static double total_in(Domain domain, size_t count, const double *value) {
  double total = 0;
  for (size_t i = 0; i < count; i++)
    total += domain_contains(domain, value[i]) ? value[i] : NAN;
  return total;
}

static const char *rule_counts(size_t order, const double *x, double *scratch) {
  (void)scratch;
  return total_in(DOMAIN_COUNT, order, x) >= 0 ? NULL : "whole numbers, 0 or more";
}

static const char *rule_trials(size_t order, const double *n, double *scratch) {
  (void)order;
  return rule_counts(1, n, scratch) ? domain_rule(DOMAIN_COUNT) : NULL;
}

static const char *rule_weights(size_t order, const double *p, double *scratch) {
  (void)scratch;
  const double total = total_in(DOMAIN_NON_NEGATIVE, order, p);
  return domain_contains(DOMAIN_POSITIVE, total) ? NULL : "weights of 0 or more, not all 0";
}

static double total_weight(const ArrayCall *call) {
  return total_in(DOMAIN_NON_NEGATIVE, call->order, call->in[P]);
}

static void density(const ArrayCall *call) {
  const double *x = call->in[X], n = *call->in[N], total = total_weight(call);
  *call->out = log_gamma(n + 1);
  for (size_t i = 0; i < call->order; i++)
    *call->out += times_log(x[i], log(call->in[P][i] / total)) - log_gamma(x[i] + 1);
  if (total_in(DOMAIN_COUNT, call->order, x) != n) *call->out = -INFINITY;
}

static void density_reverse(const ArrayCall *call, const double *out_adjoint,
                            double *const *in_adjoint) {
  if (!in_adjoint[P]) return;
  const double *x = call->in[X], of_total = *call->in[N] / total_weight(call);
  for (size_t i = 0; i < call->order; i++)
    in_adjoint[P][i] += *out_adjoint * ((x[i] == 0 ? 0 : x[i] / call->in[P][i]) - of_total);
}

// From the last class back, each takes a binomial share of the trials that are left.
static void draw(const ArrayCall *call, gsl_rng *rng) {
  if (!multivariate_accepts(&multinomial_multivariate, call)) return;
  const double *p = call->in[P];
  double *up_to = call->scratch, left = *call->in[N];
  for (size_t i = 0; i < call->order; i++)
    up_to[i] = p[i] + (i > 0 ? up_to[i - 1] : 0);
  for (size_t i = call->order; i-- > 0;) {
    call->out[i] = p[i] > 0 ? draw_binomial(rng, left, p[i] / up_to[i]) : 0;
    left -= call->out[i];
  }
}

static void mean(const ArrayCall *call) {
  if (!multivariate_accepts(&multinomial_multivariate, call)) return;
  const double total = total_weight(call);
  for (size_t i = 0; i < call->order; i++)
    call->out[i] = *call->in[N] * (call->in[P][i] / total);
}

const Multivariate multinomial_multivariate = {
    .name = "multinomial",
    .summary = "counts that add up to n, with mean n p / sum(p)",
    .variate = {"x", RANK_VECTOR, rule_counts},
    .parameter_count = 2,
    .parameters = {{"n", RANK_SCALAR, rule_trials}, {"p", RANK_VECTOR, rule_weights}},
    .discrete = true,
    .density = {"multinomial", density, density_reverse},
    .draw = draw,
    .mean = mean,
    .check = {4, {{3, 0, 5, 1}, {9}, {1, 0.5, 2, 0.7}}, -3.58412350067154},
};
