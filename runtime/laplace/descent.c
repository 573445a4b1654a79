// Drives NLopt's SLSQP, which is BFGS with bounds, and backs away from points that are invalid.
#include "runtime/laplace/descent.h"

#include "runtime/math/vector.h"

#include <nlopt.h>
#include <string.h>

static const double least_gain = 1e-6, least_slope = 1e-4, costly_flops = 2e9;

// SLSQP can wander for long where a coordinate has no effect.
enum { MOST_IDLE = 10, MOST_RUNS = 30 };

Coordinate *descent_coordinate(const Descent *descent, size_t k) {
  return &descent->problem->coordinates.items[descent->free.items[k]];
}

bool descent_is_costly(const Descent *descent) {
  return system_flops(descent->problem->mode->system) > costly_flops;
}

int descent_end(const Descent *descent, size_t k) {
  const ParameterRange box = descent_coordinate(descent, k)->box;
  return descent->z[k] < box.lower + 1e-7 ? -1 : descent->z[k] > box.upper - 1e-7;
}

double descent_probe(const Descent *descent, const double *z, double *gradient) {
  const size_t count = descent->free.count;
  if (!vector_is_finite(count, z)) return INFINITY;
  for (size_t k = 0; k < count; k++) {
    Coordinate *coordinate = descent_coordinate(descent, k);
    coordinate->value = coordinate_value(
        coordinate, fmax(coordinate->box.lower, fmin(z[k], coordinate->box.upper)));
  }
  const double value = objective(descent->problem);
  if (!gradient || isinf(value)) return value;
  objective_gradient(descent->problem, &descent->free, gradient);
  return vector_is_finite(count, gradient) ? value : INFINITY;
}

static void move_to(Descent *descent, const double *z, double value) {
  descent->value = value;
  for (size_t k = 0; k < descent->free.count; k++) {
    const ParameterRange box = descent_coordinate(descent, k)->box;
    descent->z[k] = fmax(box.lower, fmin(z[k], box.upper));
  }
}

bool descent_try(Descent *descent, const double *z, double allowance) {
  const double value = descent_probe(descent, z, NULL);
  if (!(value < descent->value + allowance)) return false;
  move_to(descent, z, value);
  return true;
}

// NLopt sees y = (z - origin) / units, and the objective over `divisor`, so that its first step,
// which is the gradient, has length 1 at most.
typedef struct Session {
  Descent *descent;
  const double *origin, *units;
  double divisor;
  double *z, *gradient, value; // of the last evaluation
  nlopt_opt optimiser;
  size_t idle; // evaluations since the last real gain
  bool afresh;
} Session;

// The greatest slope in y that the box does not block.
static double steepness(const Session *session) {
  double most = 0;
  for (size_t k = 0; k < session->descent->free.count; k++)
    if (descent_end(session->descent, k) * session->gradient[k] >= 0)
      most = fmax(most, fabs(session->gradient[k] * session->units[k]));
  return most;
}

// BFGS is slow to learn that the curvature is far less than it first assumed, so once a steep
// start is behind it, it begins afresh.
static void review(Session *session) {
  Descent *descent = session->descent;
  session->idle = session->value < descent->value - least_gain ? 0 : session->idle + 1;
  bool settled = session->idle > MOST_IDLE;
  if (session->value < descent->value) {
    move_to(descent, session->z, session->value);
    settled |= steepness(session) < least_slope;
    session->afresh =
        !settled && session->divisor > 20 && steepness(session) < session->divisor / 20;
  }
  if (settled || session->afresh) nlopt_force_stop(session->optimiser);
}

static double evaluate(unsigned count, const double *y, double *gradient, void *context) {
  Session *session = context;
  bool same = true;
  for (size_t k = 0; k < count; k++) {
    const double z = session->origin[k] + session->units[k] * y[k];
    same &= z == session->z[k];
    session->z[k] = z;
  }
  if (!same) session->value = descent_probe(session->descent, session->z, session->gradient);
  if (!same) review(session);
  for (size_t k = 0; gradient && k < count; k++)
    gradient[k] =
        isinf(session->value) ? 0 : session->gradient[k] * session->units[k] / session->divisor;
  return session->value / session->divisor;
}

static void release(void *optimiser) {
  nlopt_destroy(optimiser);
}

// True if it is to be run again.
static bool run_once(Descent *descent, const double *units) {
  const size_t count = descent->free.count;
  Arena *scratch = arena_child(descent->problem->arena);
  Session session = {.descent = descent,
                     .origin = COPY(scratch, double, descent->z, count),
                     .units = units,
                     .divisor = 1,
                     .z = COPY(scratch, double, descent->z, count),
                     .gradient = NEW(scratch, double, count)};
  session.value = descent_probe(descent, session.z, session.gradient);
  double *y = NEW(scratch, double, 3 * count), *lower = y + count, *upper = lower + count;
  for (size_t k = 0; k < count; k++) {
    const ParameterRange box = descent_coordinate(descent, k)->box;
    lower[k] = fmin(0, (box.lower - descent->z[k]) / units[k]);
    upper[k] = fmax(0, (box.upper - descent->z[k]) / units[k]);
  }
  session.divisor = fmax(1, steepness(&session));
  nlopt_opt optimiser = session.optimiser = nlopt_create(NLOPT_LD_SLSQP, (unsigned)count);
  if (!optimiser) arena_exhausted(scratch);
  arena_defer(scratch, release, optimiser);
  // With valid arguments, these fail only for want of memory.
  if (nlopt_set_min_objective(optimiser, evaluate, &session) < 0 ||
      nlopt_set_lower_bounds(optimiser, lower) < 0 ||
      nlopt_set_upper_bounds(optimiser, upper) < 0 ||
      nlopt_set_ftol_abs(optimiser, least_gain / session.divisor) < 0 ||
      nlopt_set_xtol_abs1(optimiser, 1e-8) < 0 ||
      nlopt_set_maxeval(optimiser, 100 + 30 * (int)count) < 0)
    arena_exhausted(scratch);
  double least = 0;
  // The caller judges the result by its gradient, whatever the reason for stopping.
  if (isfinite(session.value) && nlopt_optimize(optimiser, y, &least) == NLOPT_OUT_OF_MEMORY)
    arena_exhausted(scratch);
  arena_free(scratch);
  return session.afresh;
}

void descent_run(Descent *descent, const double *units) {
  for (size_t count = 0; count < MOST_RUNS; count++)
    if (!run_once(descent, units)) break;
}
