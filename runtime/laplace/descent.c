// Drives NLopt's SLSQP, which is BFGS with bounds, and backs away from points that are invalid.
#include "runtime/laplace/descent.h"

#include "runtime/math/vector.h"

#include <nlopt.h>
#include <string.h>

static const double least_gain = 1e-6, costly_flops = 2e9;

Coordinate *descent_coordinate(const Descent *descent, size_t k) {
  return &descent->problem->coordinates.items[descent->free.items[k]];
}

bool descent_is_costly(const Descent *descent) {
  return system_flops(descent->problem->mode->system) > costly_flops;
}

int descent_end(const Descent *descent, size_t k) {
  const Range box = descent_coordinate(descent, k)->box;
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
    const Range box = descent_coordinate(descent, k)->box;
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
} Session;

static double evaluate(unsigned count, const double *y, double *gradient, void *context) {
  Session *session = context;
  bool same = true;
  for (size_t k = 0; k < count; k++) {
    const double z = session->origin[k] + session->units[k] * y[k];
    same &= z == session->z[k];
    session->z[k] = z;
  }
  if (!same) session->value = descent_probe(session->descent, session->z, session->gradient);
  if (session->value < session->descent->value)
    move_to(session->descent, session->z, session->value);
  for (size_t k = 0; gradient && k < count; k++)
    gradient[k] =
        isinf(session->value) ? 0 : session->gradient[k] * session->units[k] / session->divisor;
  return session->value / session->divisor;
}

static void release(void *optimiser) {
  nlopt_destroy(optimiser);
}

void descent_run(Descent *descent, const double *units) {
  const size_t count = descent->free.count;
  Arena *scratch = arena_child(descent->problem->arena);
  Session session = {descent, COPY(scratch, double, descent->z, count), units,
                     1,       COPY(scratch, double, descent->z, count), NEW(scratch, double, count),
                     0};
  session.value = descent_probe(descent, session.z, session.gradient);
  double *y = NEW(scratch, double, 3 * count), *lower = y + count, *upper = lower + count;
  for (size_t k = 0; k < count; k++) {
    const Range box = descent_coordinate(descent, k)->box;
    lower[k] = fmin(0, (box.lower - descent->z[k]) / units[k]);
    upper[k] = fmax(0, (box.upper - descent->z[k]) / units[k]);
    session.divisor = fmax(session.divisor, fabs(session.gradient[k] * units[k]));
  }
  nlopt_opt optimiser = nlopt_create(NLOPT_LD_SLSQP, (unsigned)count);
  if (!optimiser) arena_exhausted(scratch);
  arena_defer(scratch, release, optimiser);
  nlopt_set_min_objective(optimiser, evaluate, &session);
  nlopt_set_lower_bounds(optimiser, lower);
  nlopt_set_upper_bounds(optimiser, upper);
  nlopt_set_ftol_abs(optimiser, least_gain / session.divisor);
  nlopt_set_xtol_abs1(optimiser, 1e-8);
  nlopt_set_maxeval(optimiser, 100 + 30 * (int)count);
  double least = 0;
  // The caller judges the result by its gradient, whatever the reason for stopping.
  if (isfinite(session.value) && nlopt_optimize(optimiser, y, &least) == NLOPT_OUT_OF_MEMORY)
    arena_exhausted(scratch);
  arena_free(scratch);
}
