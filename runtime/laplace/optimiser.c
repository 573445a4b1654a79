// BFGS within a trust region and a box (Nocedal and Wright 2006, sections 4.1 and 18.3).
//
// A line search along a poorly scaled direction visits wild parameters, where the mode of the
// effects is slow to find or does not exist. A trust region keeps each trial near the last, so that
// nearly all are accepted, and each starts from a good mode and a good factor.
#include "runtime/laplace/optimiser.h"

#include "runtime/math/dense.h"
#include "runtime/math/vector.h"

// In the flops of a factorisation.
static const double slow_flops = 2e7, costly_flops = 2e9;
// Of the gain that a step promises: how far its evaluation may be off.
static const double slack_share = 0.02;

Coordinate *optimiser_coordinate(const Optimiser *optimiser, size_t k) {
  return &optimiser->problem->coordinates.items[optimiser->free.items[k]];
}

bool optimiser_is_costly(const Optimiser *optimiser) {
  return optimiser->problem->marginal ||
         system_flops(optimiser->problem->inner->system) > costly_flops;
}

bool optimiser_is_slow(const Optimiser *optimiser) {
  return optimiser_is_costly(optimiser) ||
         system_flops(optimiser->problem->inner->system) > slow_flops;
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

// The objective about the best point is taken to be g's + s'Bs / 2.
typedef struct Region {
  Optimiser *optimiser;
  size_t count;
  double *gradient, *curvature; // g and B
  double radius;                // that no coordinate's step may exceed
  double *step, *matrix, *factor, *product;
  bool *pinned; // by coordinate: its step ends on the box
} Region;

// Solves (B + damping I) s = -g, given the steps that are pinned.
static bool solve_damped(const Region *region, double damping) {
  const size_t n = region->count;
  double *right = region->product;
  for (size_t a = 0; a < n; a++) {
    right[a] = region->pinned[a] ? region->step[a] : -region->gradient[a];
    for (size_t b = 0; b < n; b++) {
      const double entry = region->curvature[a * n + b] + (a == b ? damping : 0);
      region->matrix[a * n + b] = region->pinned[a] || region->pinned[b] ? a == b : entry;
      if (region->pinned[b] && !region->pinned[a]) right[a] -= entry * region->step[b];
    }
  }
  if (!dense_cholesky(n, region->matrix, region->factor)) return false;
  dense_solve_lower(n, region->factor, right);
  dense_solve_upper(n, region->factor, right);
  vector_copy(n, right, region->step);
  return true;
}

// Pins the coordinate whose step is first to leave its box. False if none does.
static bool pin_first(const Region *region) {
  size_t first = region->count;
  double least = 1, room_of_first = 0;
  for (size_t k = 0; k < region->count; k++) {
    const ParameterRange box = optimiser_coordinate(region->optimiser, k)->box;
    const double room = (region->step[k] < 0 ? box.lower : box.upper) - region->optimiser->z[k];
    if (!region->pinned[k] && region->step[k] != 0 && room / region->step[k] < least)
      first = k, least = room / region->step[k], room_of_first = room;
  }
  if (first == region->count) return false;
  region->pinned[first] = true;
  region->step[first] = room_of_first;
  return true;
}

static double longest(size_t n, const double *step) {
  double length = 0;
  for (size_t k = 0; k < n; k++)
    length = fmax(length, fabs(step[k]));
  return length;
}

// Sets the step, damped as little as keeps it within the region, and returns the gain it promises.
static double propose(const Region *region) {
  const size_t n = region->count;
  const double least_damping = 1e-4 * longest(n, region->gradient) / region->radius;
  for (int round = 0; round < 100; round++) {
    for (size_t k = 0; k < n; k++) {
      region->pinned[k] = optimiser_end(region->optimiser, k) * region->gradient[k] < 0;
      region->step[k] = 0;
    }
    const double damping = round == 0 ? 0 : least_damping * pow(1.5, round);
    bool solved = solve_damped(region, damping);
    while (solved && pin_first(region))
      solved = solve_damped(region, damping);
    if (!solved || longest(n, region->step) > region->radius) continue;
    for (size_t a = 0; a < n; a++)
      region->product[a] = vector_dot(n, region->curvature + a * n, region->step);
    const double gain = -vector_dot(n, region->gradient, region->step) -
                        vector_dot(n, region->step, region->product) / 2;
    if (gain >= 0) return gain;
  }
  return 0;
}

// Powell's damped update, which keeps B positive definite. `change` is that of the gradient.
static void learn(const Region *region, double *change) {
  const size_t n = region->count;
  const double expected = vector_dot(n, region->step, region->product);
  double found = vector_dot(n, region->step, change);
  if (found < 0.2 * expected) {
    const double share = 0.8 * expected / (expected - found);
    vector_combine(n, share, change, 1 - share, region->product, change);
    found = 0.2 * expected;
  }
  for (size_t a = 0; expected > 0 && a < n; a++)
    for (size_t b = 0; b < n; b++)
      region->curvature[a * n + b] +=
          change[a] * change[b] / found - region->product[a] * region->product[b] / expected;
}

// Tries the step, and returns what it gained. One that is far worse than promised teaches nothing.
static double try_step(Region *region, double promised, double *z, double *gradient) {
  Optimiser *optimiser = region->optimiser;
  const size_t n = region->count;
  vector_combine(n, 1, optimiser->z, 1, region->step, z);
  optimiser->problem->slack = fmin(ROUGH_SLACK, slack_share * promised);
  const double value = optimiser_probe(optimiser, z, gradient), gained = optimiser->value - value;
  if (gained > -100 * promised) {
    vector_combine(n, 1, gradient, -1, region->gradient, region->matrix);
    learn(region, region->matrix);
  }
  if (gained > 0) {
    move_to(optimiser, z, value);
    vector_copy(n, gradient, region->gradient);
  }
  const double length = longest(n, region->step);
  if (!(gained > 0))
    region->radius = length / (gained > -3 * promised ? 1.5 : 4);
  else if (gained > promised / 2)
    region->radius = fmax(region->radius, 2 * length);
  return gained;
}

// Where evaluations are slow, the last gains are left to the Newton step that judges the result.
void optimiser_run(Optimiser *optimiser, const double *curvature) {
  const size_t n = optimiser->free.count;
  Problem *problem = optimiser->problem;
  Arena *scratch = arena_child(problem->arena);
  Region region = {optimiser,
                   n,
                   NEW(scratch, double, n),
                   COPY(scratch, double, curvature, (n * n)),
                   .radius = 1,
                   NEW(scratch, double, n),
                   NEW(scratch, double, (n * n)),
                   NEW(scratch, double, (n * n)),
                   NEW(scratch, double, n),
                   NEW(scratch, bool, n)};
  double *z = NEW(scratch, double, 2 * n);
  const double least_gain = optimiser_is_slow(optimiser) ? 1e-5 : 1e-7, slack = problem->slack;
  const double value = optimiser_probe(optimiser, optimiser->z, region.gradient);
  if (isfinite(value)) optimiser->value = value;
  double gained = INFINITY;
  for (size_t count = 0; isfinite(value) && count < 100 + 30 * n; count++) {
    const double promised = propose(&region);
    if (promised < 1e-11 || (promised < least_gain && !(gained > 10 * least_gain))) break;
    gained = try_step(&region, promised, z, z + n);
  }
  problem->slack = slack;
  arena_free(scratch);
}

double *optimiser_first_curvature(const Optimiser *optimiser) {
  const size_t n = optimiser->free.count;
  const double typical = sqrt((double)optimiser->problem->likelihood->observation_count);
  double *curvature = NEW(optimiser->problem->arena, double, (n * n));
  for (size_t k = 0; k < n; k++)
    curvature[k * (n + 1)] = fmax(typical, optimiser_coordinate(optimiser, k)->curvature);
  return curvature;
}
