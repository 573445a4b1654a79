// A safeguarded root finder. It takes the steps that a function suggests while they shrink.
// Otherwise it widens its search until the root is bracketed, and then bisects.
#include "runtime/math/root.h"

#include <math.h>
#include <stdbool.h>

enum { MAX_STEPS = 300 };

// A bracket of many orders of magnitude is halved on the log scale.
static double middle(double low, double high) {
  const double nearer = fmin(fabs(low), fabs(high));
  if (high - low > 100 * (1 + nearer)) return sinh((asinh(low) + asinh(high)) / 2);
  return low + (high - low) / 2;
}

double find_root(const RootProblem *problem, double start) {
  double low = -INFINITY, high = INFINITY, x = start;
  double last_value = NAN, last_step = INFINITY, step_before = INFINITY, stride = 1;
  for (int count = 0; count < MAX_STEPS && isfinite(x); count++) {
    const Residual here = problem->residual(x, problem->context);
    if (isnan(here.value)) return NAN;
    if (here.value == 0) return x;
    *(here.value < 0 ? &low : &high) = x;

    const double step =
        isnan(here.step) ? here.value * last_step / (last_value - here.value) : here.step;
    const double size = fmax(1, fabs(x));
    if (fabs(here.value) <= problem->value_tolerance &&
        fabs(step) <= problem->step_tolerance * size)
      return x + step;

    double next = x + step;
    const bool useful = next > low && next < high && fabs(step) < fabs(step_before) / 2;
    if (isfinite(high - low)) {
      if (!useful) next = middle(low, high);
      if (high - low <= 4e-16 * size) return next;
    } else if (!useful || fabs(step) > stride * size) {
      next = x - copysign(stride * size, here.value);
      stride *= 2;
    }
    step_before = last_step;
    last_step = next - x;
    last_value = here.value;
    x = next;
  }
  return isinf(x) ? x : NAN;
}
