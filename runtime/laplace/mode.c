// A factor is kept for as long as it converges quickly, since solves are far cheaper than it is.
#include "runtime/laplace/mode.h"

#include "runtime/lgm/newton.h"
#include "runtime/math/vector.h"

enum { MOST_STEPS = 300, MOST_HALVINGS = 200 };

// The log determinant errs in proportion to the root of the gain that is left.
static const double settled_gain = 1e-15;
// Below this, a gain that stops shrinking is rounding.
static const double rounding_gain = 1e-7;

Mode *mode_new(Arena *arena, Likelihood *likelihood, const Prior *prior, size_t size) {
  const size_t whole = likelihood->copy->size;
  const Mode mode = {.likelihood = likelihood,
                     .prior = prior,
                     .system = system_new(arena, &likelihood->design, prior, size),
                     .size = size,
                     .x = NEW(arena, double, whole),
                     .eta = NEW(arena, double, likelihood->count),
                     .gradient = NEW(arena, double, whole),
                     .step = NEW(arena, double, whole),
                     .weight = NEW(arena, double, likelihood->count),
                     .trial = NEW(arena, double, whole)};
  return COPY(arena, Mode, &mode, 1);
}

double mode_evaluate(Mode *mode) {
  Likelihood *likelihood = mode->likelihood;
  const size_t whole = likelihood->copy->size;
  sparse_multiply(&likelihood->design, mode->x, mode->eta);
  prior_multiply(mode->prior, whole, mode->x, mode->gradient);
  mode->height =
      likelihood_evaluate(likelihood, mode->eta) - vector_dot(whole, mode->x, mode->gradient) / 2;
  for (size_t j = 0; j < whole; j++)
    mode->gradient[j] = -mode->gradient[j];
  sparse_add_transposed(&likelihood->design, likelihood->slope, mode->gradient);
  if (!isfinite(mode->height) || !vector_is_finite(whole, mode->gradient)) mode->height = -INFINITY;
  return mode->height;
}

static bool factor_weights(Mode *mode, bool *usable) {
  const size_t n = mode->likelihood->count;
  vector_copy(n, mode->likelihood->weight, mode->weight);
  if ((*usable = system_factor(mode->system, mode->weight, mode->held))) return true;
  for (size_t i = 0; i < n; i++)
    mode->weight[i] = fabs(mode->weight[i]) + 1e-10;
  *usable = system_factor(mode->system, mode->weight, mode->held);
  return false;
}

bool mode_factor(Mode *mode, bool *usable) {
  (void)likelihood_curvature(mode->likelihood, mode->eta);
  return factor_weights(mode, usable);
}

// As mode_factor, but a Gaussian likelihood keeps the factor that it has.
static bool factor_again(Mode *mode, bool *usable) {
  (void)likelihood_curvature(mode->likelihood, mode->eta);
  const double *weight = mode->likelihood->weight;
  for (size_t i = 0; i < mode->likelihood->count; i++)
    if (!(fabs(weight[i] - mode->weight[i]) <= 1e-11 * weight[i]))
      return factor_weights(mode, usable);
  return true;
}

double mode_aim(Mode *mode) {
  system_solve(mode->system, mode->gradient, mode->step);
  return vector_dot(mode->size, mode->gradient, mode->step);
}

static double evaluate_trial(void *mode, const double *x) {
  (void)x; // it is mode->x
  return mode_evaluate(mode);
}

bool mode_advance(Mode *mode, double promise) {
  // A gain this small may be lost in the rounding of the height.
  const double slack = (promise < 1e-4 ? 1e-4 : 0) + 1e-13 * fabs(mode->height);
  vector_copy(mode->size, mode->x, mode->trial);
  const LineSearch search = {mode->size,
                             mode->trial,
                             mode->step,
                             mode->x,
                             evaluate_trial,
                             mode,
                             .threshold = mode->height - slack,
                             .slope = 0.05 * promise,
                             .most_halvings = MOST_HALVINGS};
  return isfinite(newton_line_search(&search));
}

bool mode_find(Mode *mode) {
  bool usable = false;
  if (!isfinite(mode_evaluate(mode))) return false;
  bool exact = mode_factor(mode, &usable), fresh = true;
  double previous = INFINITY, at_last_factor = INFINITY;
  for (size_t count = 0; usable && count < MOST_STEPS; count++) {
    double promise = mode_aim(mode);
    if (!fresh && (promise < settled_gain || promise > previous / 8)) {
      exact = factor_again(mode, &usable);
      if (!usable) break;
      promise = mode_aim(mode);
      fresh = true;
    }
    if (fresh) {
      if (promise < 10 * settled_gain ||
          (promise < rounding_gain && promise > at_last_factor / 100))
        return exact;
      at_last_factor = promise;
    }
    if (!mode_advance(mode, promise) && fresh) break;
    previous = promise;
    fresh = false;
  }
  return false;
}
