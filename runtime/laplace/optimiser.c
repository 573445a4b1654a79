// Drives NLopt's SLSQP, which is BFGS with bounds, and backs away from points that are invalid.
#include "runtime/laplace/optimiser.h"

#include "runtime/math/vector.h"

#include <nlopt.h>
#include <string.h>

static const double least_gain = 1e-6, least_slope = 1e-4, costly_flops = 2e9;

// SLSQP can wander for long where a coordinate has no effect.
enum { MOST_IDLE = 10, MOST_RUNS = 30 };

Coordinate *optimiser_coordinate(const Optimiser *optimiser, size_t k) {
  return &optimiser->problem->coordinates.items[optimiser->free.items[k]];
}

bool optimiser_is_costly(const Optimiser *optimiser) {
  return optimiser->problem->marginal ||
         system_flops(optimiser->problem->inner->system) > costly_flops;
}

int optimiser_end(const Optimiser *optimiser, size_t k) {
  const ParameterRange box = optimiser_coordinate(optimiser, k)->box;
  return optimiser->z[k] < box.lower + 1e-7 ? -1 : optimiser->z[k] > box.upper - 1e-7;
}

double optimiser_probe(const Optimiser *optimiser, const double *z, double *gradient) {
  const size_t count = optimiser->free.count;
  if (!vector_is_finite(count, z)) return INFINITY;
  for (size_t k = 0; k < count; k++) {
    Coordinate *coordinate = optimiser_coordinate(optimiser, k);
    coordinate->value = coordinate_value(
        coordinate, fmax(coordinate->box.lower, fmin(z[k], coordinate->box.upper)));
  }
  const double value = objective(optimiser->problem);
  if (!gradient || isinf(value)) return value;
  objective_gradient(optimiser->problem, &optimiser->free, gradient);
  return vector_is_finite(count, gradient) ? value : INFINITY;
}

static void move_to(Optimiser *optimiser, const double *z, double value) {
  optimiser->value = value;
  for (size_t k = 0; k < optimiser->free.count; k++) {
    const ParameterRange box = optimiser_coordinate(optimiser, k)->box;
    optimiser->z[k] = fmax(box.lower, fmin(z[k], box.upper));
  }
}

bool optimiser_try(Optimiser *optimiser, const double *z, double allowance) {
  const double value = optimiser_probe(optimiser, z, NULL);
  if (!(value < optimiser->value + allowance)) return false;
  move_to(optimiser, z, value);
  return true;
}

// NLopt sees y = (z - origin) / units, and the objective over `divisor`, so that its first step,
// which is the gradient, has length 1 at most.
typedef struct SlsqpRun {
  Optimiser *optimiser;
  const double *origin, *units;
  double divisor;
  double *z, *gradient, value; // of the last evaluation
  nlopt_opt nlopt;
  size_t idle; // evaluations since the last real gain
  bool afresh;
} SlsqpRun;

// The greatest slope in y that the box does not block.
static double largest_slope(const SlsqpRun *run) {
  double most = 0;
  for (size_t k = 0; k < run->optimiser->free.count; k++)
    if (optimiser_end(run->optimiser, k) * run->gradient[k] >= 0)
      most = fmax(most, fabs(run->gradient[k] * run->units[k]));
  return most;
}

// BFGS is slow to learn that the curvature is far less than it first assumed, so once a steep
// start is behind it, it begins afresh.
static void check_progress(SlsqpRun *run) {
  Optimiser *optimiser = run->optimiser;
  run->idle = run->value < optimiser->value - least_gain ? 0 : run->idle + 1;
  bool settled = run->idle > MOST_IDLE;
  if (run->value < optimiser->value) {
    move_to(optimiser, run->z, run->value);
    settled |= largest_slope(run) < least_slope;
    run->afresh = !settled && run->divisor > 20 && largest_slope(run) < run->divisor / 20;
  }
  if (settled || run->afresh) nlopt_force_stop(run->nlopt);
}

static double evaluate(unsigned count, const double *y, double *gradient, void *context) {
  SlsqpRun *run = context;
  bool same = true;
  for (size_t k = 0; k < count; k++) {
    const double z = run->origin[k] + run->units[k] * y[k];
    same &= z == run->z[k];
    run->z[k] = z;
  }
  if (!same) run->value = optimiser_probe(run->optimiser, run->z, run->gradient);
  if (!same) check_progress(run);
  for (size_t k = 0; gradient && k < count; k++)
    gradient[k] = isinf(run->value) ? 0 : run->gradient[k] * run->units[k] / run->divisor;
  return run->value / run->divisor;
}

static void release(void *nlopt) {
  nlopt_destroy(nlopt);
}

// True if it is to be run again.
static bool run_once(Optimiser *optimiser, const double *units) {
  const size_t count = optimiser->free.count;
  Arena *scratch = arena_child(optimiser->problem->arena);
  SlsqpRun run = {.optimiser = optimiser,
                  .origin = COPY(scratch, double, optimiser->z, count),
                  .units = units,
                  .divisor = 1,
                  .z = COPY(scratch, double, optimiser->z, count),
                  .gradient = NEW(scratch, double, count)};
  run.value = optimiser_probe(optimiser, run.z, run.gradient);
  double *y = NEW(scratch, double, 3 * count), *lower = y + count, *upper = lower + count;
  for (size_t k = 0; k < count; k++) {
    const ParameterRange box = optimiser_coordinate(optimiser, k)->box;
    lower[k] = fmin(0, (box.lower - optimiser->z[k]) / units[k]);
    upper[k] = fmax(0, (box.upper - optimiser->z[k]) / units[k]);
  }
  run.divisor = fmax(1, largest_slope(&run));
  nlopt_opt nlopt = run.nlopt = nlopt_create(NLOPT_LD_SLSQP, (unsigned)count);
  if (!nlopt) arena_exhausted(scratch);
  arena_defer(scratch, release, nlopt);
  // With valid arguments, these fail only for want of memory.
  if (nlopt_set_min_objective(nlopt, evaluate, &run) < 0 ||
      nlopt_set_lower_bounds(nlopt, lower) < 0 || nlopt_set_upper_bounds(nlopt, upper) < 0 ||
      nlopt_set_ftol_abs(nlopt, least_gain / run.divisor) < 0 ||
      nlopt_set_xtol_abs1(nlopt, 1e-8) < 0 || nlopt_set_maxeval(nlopt, 100 + 30 * (int)count) < 0)
    arena_exhausted(scratch);
  double least = 0;
  // The caller judges the result by its gradient, whatever the reason for stopping.
  if (isfinite(run.value) && nlopt_optimize(nlopt, y, &least) == NLOPT_OUT_OF_MEMORY)
    arena_exhausted(scratch);
  arena_free(scratch);
  return run.afresh;
}

void optimiser_run(Optimiser *optimiser, const double *units) {
  for (size_t count = 0; count < MOST_RUNS; count++)
    if (!run_once(optimiser, units)) break;
}
