// Solves the inner problem by Newton's method. A factor is kept, even from other parameters, and
// corrected by secants for as long as the steps converge quickly, since a solve costs far less than
// a factorisation. Often the only one is then that at the mode.
#include "runtime/laplace/inner.h"

#include "runtime/lgm/newton.h"
#include "runtime/math/vector.h"

enum { MOST_STEPS = 300, MOST_HALVINGS = 200 };

// The squared Newton decrement at which x counts as the mode. It is so small because the error in
// log det H is proportional to its square root.
static const double settled_decrement = 1e-15;
// Below this, a decrement that stops shrinking is put down to rounding.
static const double rounding_decrement = 1e-7;

// The flops of a factorisation, for each element of x, that make it as costly as five steps.
static const double costly_factor = 2e4;

InnerProblem *inner_new(Arena *arena, Likelihood *likelihood, const Prior *prior, size_t size,
                        size_t border) {
  const size_t whole = likelihood->copy->size;
  const InnerProblem inner = {
      .likelihood = likelihood,
      .prior = prior,
      .system = system_new(arena, &likelihood->design, &likelihood->pairs, prior, size, border),
      .size = size,
      .x = NEW(arena, double, whole),
      .eta = NEW(arena, double, likelihood->count),
      .gradient = NEW(arena, double, whole),
      .step = NEW(arena, double, whole),
      .weight = NEW(arena, double, likelihood->count),
      .cross_weight = NEW(arena, double, likelihood->pairs.count),
      .secants = secants_new(arena, size),
      .trial = NEW(arena, double, whole),
      .change = NEW(arena, double, whole)};
  return COPY(arena, InnerProblem, &inner, 1);
}

double inner_evaluate(InnerProblem *inner) {
  Likelihood *likelihood = inner->likelihood;
  const size_t whole = likelihood->copy->size, fixed = likelihood->copy->fixed_size;
  sparse_multiply(&likelihood->design, inner->x, inner->eta);
  inner->log_density = likelihood_evaluate(likelihood, inner->eta) +
                       prior_log_density(inner->prior, whole, inner->x, inner->gradient);
  sparse_add_transposed(&likelihood->design, likelihood->slope, inner->gradient);
  if (inner->tilt) {
    inner->log_density -= vector_dot(fixed, inner->tilt, inner->x);
    vector_add_scaled(fixed, -1, inner->tilt, inner->gradient);
  }
  if (!isfinite(inner->log_density) || !vector_is_finite(whole, inner->gradient))
    inner->log_density = -INFINITY;
  return inner->log_density;
}

static bool factor_weights(InnerProblem *inner, bool *usable) {
  const Likelihood *likelihood = inner->likelihood;
  vector_copy(likelihood->count, likelihood->weight, inner->weight);
  vector_copy(likelihood->pairs.count, likelihood->cross_weight, inner->cross_weight);
  const bool exact = system_factor(inner->system, inner->weight, inner->cross_weight, inner->held);
  if (!exact) {
    for (size_t i = 0; i < likelihood->count; i++)
      inner->weight[i] = fabs(inner->weight[i]) + 1e-10;
    vector_fill(likelihood->pairs.count, 0, inner->cross_weight);
  }
  inner->has_factor = *usable =
      exact || system_factor(inner->system, inner->weight, NULL, inner->held);
  return exact;
}

bool inner_factor(InnerProblem *inner, bool *usable) {
  secants_forget(inner->secants);
  (void)likelihood_curvature(inner->likelihood, inner->eta);
  return factor_weights(inner, usable);
}

// As inner_factor, at the same parameters: a Gaussian likelihood keeps the factor that it has.
static bool factor_again(InnerProblem *inner, bool *usable) {
  secants_forget(inner->secants);
  (void)likelihood_curvature(inner->likelihood, inner->eta);
  const double *weight = inner->likelihood->weight;
  bool same = inner->likelihood->pairs.count == 0;
  for (size_t i = 0; same && i < inner->likelihood->count; i++)
    same = fabs(weight[i] - inner->weight[i]) <= 1e-11 * weight[i];
  return same || factor_weights(inner, usable);
}

double inner_newton_step(InnerProblem *inner) {
  vector_copy(inner->size, inner->gradient, inner->step);
  secants_before(inner->secants, inner->step);
  system_solve(inner->system, inner->step, inner->step);
  secants_after(inner->secants, inner->step);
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

// A line search, from which the secants learn.
static bool advance(InnerProblem *inner, double decrement) {
  vector_copy(inner->size, inner->gradient, inner->change);
  if (!inner_line_search(inner, decrement)) return false;
  vector_add_scaled(inner->size, -1, inner->gradient, inner->change);
  vector_combine(inner->size, 1, inner->x, -1, inner->trial, inner->trial);
  secants_add(inner->secants, inner->trial, inner->change);
  return true;
}

// A factor serves while the decrement stays below a limit, which each step divides by `pace`.
bool inner_find_mode(InnerProblem *inner) {
  if (!isfinite(inner_evaluate(inner))) return false;
  secants_forget(inner->secants);
  const bool costly = system_flops(inner->system) > costly_factor * (double)inner->size;
  const double pace = costly ? 3 : 8, grace = costly ? 10 : 1;
  const double settled = fmax(settled_decrement, inner->tolerance);
  bool usable = true, exact = false, factored = false;
  bool stale = !inner->has_factor || inner->likelihood->gaussian;
  double limit = INFINITY, at_last_factor = INFINITY;
  for (size_t count = 0; count < MOST_STEPS; count++) {
    double decrement = stale ? NAN : inner_newton_step(inner);
    const bool fresh = !(decrement >= settled && decrement <= limit);
    if (fresh) {
      exact = factored ? factor_again(inner, &usable) : inner_factor(inner, &usable);
      if (!usable) break;
      factored = true;
      decrement = inner_newton_step(inner);
      if (decrement < 10 * settled ||
          (decrement < rounding_decrement && decrement > at_last_factor / 100))
        return exact;
      at_last_factor = decrement;
    }
    limit = (fresh || count == 0 ? grace * decrement : fmin(limit, grace * decrement)) / pace;
    stale = !advance(inner, decrement);
    if (stale && fresh) break;
  }
  return false;
}
