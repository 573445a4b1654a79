// Inverts a margin's map from normal scores, by Newton's method on many elements at once. The
// derivatives come from the implicit function theorem.
#include "runtime/dag/inverse_kernel.h"

#include "runtime/dist/distribution.h"
#include "runtime/math/vector.h"

enum { BATCH = 128, MOST_ITERATIONS = 30 };

// Convergence is quadratic, so a last step this short leaves an error of about its square.
static const double last_step = 1e-4;

// Steps are cut to a length that shrinks, which breaks any cycle. Returns the longest uncut step.
VECTORISED static double newton_step(size_t n, const double *goal, const double *value,
                                     const double *slope, double limit, double *z) {
  double longest = 0;
#pragma omp simd reduction(max : longest)
  for (size_t i = 0; i < n; i++) {
    const double step = (goal[i] - value[i]) / slope[i];
    z[i] += step > limit ? limit : step < -limit ? -limit : step;
    longest = fabs(step) > longest ? fabs(step) : longest;
  }
  return longest;
}

VECTORISED static void differentiate(const Lanes *lanes, const Lanes *forward, size_t arity,
                                     size_t score, size_t first) {
  double *by_value = lanes->partial[arity] + first;
  for (size_t i = 0; i < forward->count; i++)
    by_value[i] = 1 / forward->partial[score][i];
  for (size_t k = 0; k < arity; k++)
    for (size_t i = 0; lanes->wanted >> k & 1 && i < forward->count; i++)
      lanes->partial[k][first + i] = k == score ? 0 : -forward->partial[k][i] * by_value[i];
}

static bool any_beyond(size_t n, const double *z, double bound) {
  for (size_t i = 0; i < n; i++)
    if (!(fabs(z[i]) < bound)) return true;
  return false;
}

static bool invert_batch(const Lanes *lanes, size_t first, size_t count, double bound) {
  const Formula *formula = &lanes->distribution->from_score;
  double value[BATCH], partial[KERNEL_MAX_INPUTS][BATCH], *z = lanes->out + first;
  Lanes forward = {.count = count,
                   .out = value,
                   .wanted = ~0U,
                   .distribution = lanes->distribution,
                   .table = lanes->table};
  size_t score = 0;
  forward.partial[score] = partial[score];
  for (size_t k = 0; k < formula->input_count; k++) {
    if (formula->inputs[k].source == VARIATE) score = k;
    forward.in[k] = lanes->in[k] + first;
    forward.partial[k] = partial[k];
  }
  vector_copy(count, forward.in[score], z);
  forward.in[score] = z;
  const double *goal = lanes->in[formula->input_count] + first;
  bool converged = false;
  for (int round = 0; round < MOST_ITERATIONS && !converged && !any_beyond(count, z, bound);
       round++) {
    formula->kernel(&forward);
    converged = newton_step(count, goal, value, partial[score], 12 / (4.0 + round), z) < last_step;
  }
  // The partials are from before the last step. The bounded kernel only guides proposals, so that
  // will do for it; the other evaluates them again.
  if (converged && lanes->wanted && isinf(bound)) formula->kernel(&forward);
  if (converged) differentiate(lanes, &forward, formula->input_count, score, first);
  return converged;
}

static void invert(const Lanes *lanes, double bound) {
  for (size_t first = 0; first < lanes->count; first += BATCH)
    if (!invert_batch(lanes, first, lanes->count - first < BATCH ? lanes->count - first : BATCH,
                      bound)) {
      vector_fill(lanes->count, NAN, lanes->out);
      return;
    }
}

void score_inverse_kernel(const Lanes *lanes) {
  invert(lanes, INFINITY);
}

void bounded_score_inverse_kernel(const Lanes *lanes) {
  invert(lanes, 8);
}
