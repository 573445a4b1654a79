// Solves the inner problem by Newton's method. A factor is kept for as long as the steps converge
// quickly, since a solve costs far less than a factorisation.
#include "runtime/laplace/inner.h"

#include "runtime/lgm/newton.h"
#include "runtime/math/vector.h"

enum { MOST_STEPS = 300, MOST_HALVINGS = 200 };

// The squared Newton decrement at which x counts as the mode. It is so small because the error in
// log det H is proportional to its square root.
static const double settled_decrement = 1e-15;
// Below this, a decrement that stops shrinking is put down to rounding.
static const double rounding_decrement = 1e-7;

InnerProblem *inner_new(Arena *arena, Likelihood *likelihood, const Prior *prior, size_t size) {
  const size_t whole = likelihood->copy->size;
  const InnerProblem inner = {.likelihood = likelihood,
                              .prior = prior,
                              .system = system_new(arena, &likelihood->design, prior, size),
                              .size = size,
                              .x = NEW(arena, double, whole),
                              .eta = NEW(arena, double, likelihood->count),
                              .gradient = NEW(arena, double, whole),
                              .step = NEW(arena, double, whole),
                              .weight = NEW(arena, double, likelihood->count),
                              .trial = NEW(arena, double, whole)};
  return COPY(arena, InnerProblem, &inner, 1);
}

double inner_evaluate(InnerProblem *inner) {
  Likelihood *likelihood = inner->likelihood;
  const size_t whole = likelihood->copy->size;
  sparse_multiply(&likelihood->design, inner->x, inner->eta);
  prior_multiply(inner->prior, whole, inner->x, inner->gradient);
  inner->log_density = likelihood_evaluate(likelihood, inner->eta) -
                       vector_dot(whole, inner->x, inner->gradient) / 2;
  for (size_t j = 0; j < whole; j++)
    inner->gradient[j] = -inner->gradient[j];
  sparse_add_transposed(&likelihood->design, likelihood->slope, inner->gradient);
  if (!isfinite(inner->log_density) || !vector_is_finite(whole, inner->gradient))
    inner->log_density = -INFINITY;
  return inner->log_density;
}

static bool factor_weights(InnerProblem *inner, bool *usable) {
  const size_t n = inner->likelihood->count;
  vector_copy(n, inner->likelihood->weight, inner->weight);
  if ((*usable = system_factor(inner->system, inner->weight, inner->held))) return true;
  for (size_t i = 0; i < n; i++)
    inner->weight[i] = fabs(inner->weight[i]) + 1e-10;
  *usable = system_factor(inner->system, inner->weight, inner->held);
  return false;
}

bool inner_factor(InnerProblem *inner, bool *usable) {
  (void)likelihood_curvature(inner->likelihood, inner->eta);
  return factor_weights(inner, usable);
}

// As inner_factor, but a Gaussian likelihood keeps the factor that it has.
static bool factor_again(InnerProblem *inner, bool *usable) {
  (void)likelihood_curvature(inner->likelihood, inner->eta);
  const double *weight = inner->likelihood->weight;
  for (size_t i = 0; i < inner->likelihood->count; i++)
    if (!(fabs(weight[i] - inner->weight[i]) <= 1e-11 * weight[i]))
      return factor_weights(inner, usable);
  return true;
}

double inner_newton_step(InnerProblem *inner) {
  system_solve(inner->system, inner->gradient, inner->step);
  return vector_dot(inner->size, inner->gradient, inner->step);
}

static double evaluate_trial(void *inner, const double *x) {
  (void)x; // it is inner->x
  return inner_evaluate(inner);
}

bool inner_line_search(InnerProblem *inner, double decrement) {
  // A gain this small may be lost in the rounding of the log density.
  const double slack = (decrement < 1e-4 ? 1e-4 : 0) + 1e-13 * fabs(inner->log_density);
  vector_copy(inner->size, inner->x, inner->trial);
  const LineSearch search = {inner->size,
                             inner->trial,
                             inner->step,
                             inner->x,
                             evaluate_trial,
                             inner,
                             .threshold = inner->log_density - slack,
                             .slope = 0.05 * decrement,
                             .most_halvings = MOST_HALVINGS};
  return isfinite(newton_line_search(&search));
}

bool inner_find_mode(InnerProblem *inner) {
  bool usable = false;
  if (!isfinite(inner_evaluate(inner))) return false;
  bool exact = inner_factor(inner, &usable), fresh = true;
  double previous = INFINITY, at_last_factor = INFINITY;
  for (size_t count = 0; usable && count < MOST_STEPS; count++) {
    double decrement = inner_newton_step(inner);
    if (!fresh && (decrement < settled_decrement || decrement > previous / 8)) {
      exact = factor_again(inner, &usable);
      if (!usable) break;
      decrement = inner_newton_step(inner);
      fresh = true;
    }
    if (fresh) {
      if (decrement < 10 * settled_decrement ||
          (decrement < rounding_decrement && decrement > at_last_factor / 100))
        return exact;
      at_last_factor = decrement;
    }
    if (!inner_line_search(inner, decrement) && fresh) break;
    previous = decrement;
    fresh = false;
  }
  return false;
}
