// The incomplete gamma function, from R's library, and its inverse on the log scale.
#include "runtime/math/incomplete.h"

#define MATHLIB_STANDALONE
#include <Rmath.h>

// Below this log x, P(X <= x) = x^shape / Gamma(shape + 1) to full precision.
static const double tiny_log_x = -40;
// Above this shape the whole law lies within a rounding error of its mean.
static const double huge_shape = 1e40;

double log_incomplete_gamma(double shape, double x, double log_x, Tail tail) {
  if (!(shape > 0 && shape < INFINITY && x >= 0)) return NAN;
  if (shape > huge_shape) return (x < shape) == (tail == TAIL_LOWER) ? -INFINITY : 0;
  if (log_x > tiny_log_x) return pgamma(x, shape, 1, tail == TAIL_LOWER, true);
  const double lower = shape * log_x - log_gamma1p(shape);
  return tail == TAIL_LOWER ? lower : log1m_exp(lower);
}

typedef struct Target {
  double shape, log_gamma_shape, log_p;
  Tail tail;
} Target;

static Residual residual(double log_x, const void *context) {
  const Target *target = context;
  const double x = exp(log_x), shape = target->shape;
  const Sloped log_density = {shape * log_x - x - target->log_gamma_shape, shape - x};
  return tail_residual(log_incomplete_gamma(shape, x, log_x, target->tail), target->log_p,
                       target->tail, log_density);
}

// `least` is a lower bound, which is tight when x is small.
static double first_guess(const Target *target, double least) {
  const double shape = target->shape, sign = target->tail == TAIL_LOWER ? 1 : -1;
  const double far = -target->log_p - target->log_gamma_shape;
  if (target->tail == TAIL_UPPER && far > 1 && (shape < 1 || far > 100 * shape))
    return log(far + (shape - 1) * log(far));
  const double near = least + exp(least) / (shape + 1);
  if (shape < 1) return near;
  // Wilson and Hilferty: the cube root of X is nearly normal.
  const double root =
      sign * normal_log_quantile(target->log_p) / (3 * sqrt(shape)) - 1 / (9 * shape);
  return root > -0.5 ? log(shape) + 3 * log1p(root) : near;
}

double gamma_log_quantile(double shape, double log_p, Tail tail) {
  if (!(shape > 0 && shape < INFINITY && log_p <= 0)) return NAN;
  if (log_p > -M_LN2) {
    log_p = log1m_exp(log_p);
    tail = other_tail(tail);
  }
  if (log_p == -INFINITY) return tail == TAIL_LOWER ? -INFINITY : INFINITY;
  if (shape > huge_shape) return log(shape);
  const double log_factorial = log_gamma1p(shape);
  const double least = ((tail == TAIL_LOWER ? log_p : log1m_exp(log_p)) + log_factorial) / shape;
  if (least < tiny_log_x) return least;
  const Target target = {shape, log_factorial - log(shape), log_p, tail};
  return solve_tail(residual, &target, log_p, first_guess(&target, least));
}
