// Finds the optimum, and judges it by its curvature: converged or not, on a bound, on a ridge.
#include "runtime/laplace/bowl.h"
#include "runtime/math/vector.h"

enum { MOST_ROUNDS = 12 };

// Differences in -2 log likelihood below this are ties.
static const double tie = 1e-4;
// A coordinate is on a ridge if flat directions make up this much of it.
static const double ridge_share = 0.01;
static const double lowest_floor = -27; // of z, for a variance of the observations

// The point `z`, with the reach of every correlation stretched.
static double *stretched(const Descent *descent, const double *z, double by) {
  double *result = COPY(descent->problem->arena, double, z, descent->free.count);
  for (size_t k = 0; k < descent->free.count; k++)
    result[k] += by * descent_coordinate(descent, k)->reach;
  return result;
}

// Where the objective levels off, its slope says nothing. This looks back towards the start for a
// real gain, and then on to the end of the box for a tie. True if the point moved far.
static bool cross_plateau(Descent *descent, size_t k, double start) {
  const ParameterRange box = descent_coordinate(descent, k)->box;
  const double z = descent->z[k], end = z < start ? box.lower : box.upper;
  if (fabs(z - start) < 2) return false;
  double *trial = COPY(descent->problem->arena, double, descent->z, descent->free.count);
  bool idle = true;
  for (int quarters = 1; quarters <= 4; quarters++) {
    trial[k] = z + (start - z) * quarters / 4;
    const double change = descent_probe(descent, trial, NULL) - descent->value;
    if (change < -10 * tie) return descent_try(descent, trial, 0);
    idle &= change < tie;
  }
  trial[k] = end;
  return !idle && descent_end(descent, k) == 0 && isfinite(end) &&
         descent_try(descent, trial, tie) && fabs(end - z) > 0.01;
}

static bool cross_plateaus(Descent *descent, const Bowl *bowl, const double *start) {
  bool moved = false;
  for (size_t k = 0, a = 0; k < descent->free.count; k++) {
    const bool inner = a < bowl->inner.count && bowl->inner.items[a] == k;
    const double bend = inner ? bowl->hessian[a * bowl->inner.count + a] : 0;
    a += inner;
    // A variance that reaches 0 with a slope has no plateau.
    if (!inner && descent_coordinate(descent, k)->scale == SCALE_VARIANCE) continue;
    if (bend < FLAT) moved |= cross_plateau(descent, k, start[k]);
  }
  return moved;
}

// A variance may be far smaller than at the start, and yet clearly above 0. One of a random effect
// then gets a new unit, and one of the likelihood a lower floor. True if any did.
static bool rescale_small(Descent *descent, const Bowl *bowl) {
  bool changed = false;
  for (size_t k = 0; k < descent->free.count; k++) {
    Coordinate *coordinate = descent_coordinate(descent, k);
    coordinate->value = coordinate_value(coordinate, descent->z[k]);
    if (coordinate->scale == SCALE_POWER && coordinate->vanishes && descent_end(descent, k) < 0 &&
        bowl->gradient[k] > 10 * tie && descent->z[k] > lowest_floor) {
      coordinate_confine(coordinate, (ParameterRange){descent->z[k] - 7, coordinate->box.upper});
      changed |= descent_end(descent, k) == 0;
    }
    if (coordinate->scale != SCALE_VARIANCE || descent->z[k] > 0.2 ||
        (descent_end(descent, k) < 0 && bowl->gradient[k] > -1e3))
      continue;
    double *z = COPY(descent->problem->arena, double, descent->z, descent->free.count);
    z[k] = coordinate->box.lower;
    const double value = coordinate->value;
    if (descent_end(descent, k) == 0 && descent_probe(descent, z, NULL) < descent->value + 0.5)
      continue;
    coordinate->value = value;
    coordinate->unit = value - coordinate->natural.lower;
    coordinate_confine(coordinate, (ParameterRange){VARIANCE_BOX.lower, 2 * VARIANCE_BOX.upper});
    descent->z[k] = coordinate_z(coordinate, coordinate->value);
    changed = true;
  }
  return changed;
}

// Whether the likelihood grows without limit as a variance of the observations vanishes.
static bool is_unbounded(const Descent *descent, const Bowl *bowl) {
  for (size_t k = 0; k < descent->free.count; k++)
    if (descent_coordinate(descent, k)->vanishes && descent->z[k] <= lowest_floor &&
        bowl->gradient[k] > 0.1)
      return true;
  return false;
}

static bool converge(Descent *descent, const double *start, Bowl *bowl) {
  const size_t count = descent->free.count;
  double *units = NEW(descent->problem->arena, double, 2 * count), *z = units + count;
  vector_fill(count, 1, units);
  descent_run(descent, units);
  for (size_t round = 0; round < MOST_ROUNDS; round++) {
    *bowl = bowl_measure(descent);
    if (rescale_small(descent, bowl)) {
      vector_fill(count, 1, units);
      descent_run(descent, units);
      continue;
    }
    if (is_unbounded(descent, bowl)) return false;
    if (!cross_plateaus(descent, bowl, start)) {
      const double gain = bowl_bottom(descent, bowl, z), before = descent->value;
      const bool stepped = gain > 1e-12 && descent_try(descent, z, gain < tie ? 1e-7 : 0);
      if (gain < tie) return true;
      if (round > 1 && !stepped && gain < 10 * tie && descent->value >= before) return true;
    }
    for (size_t a = 0, m = bowl->inner.count; a < m; a++)
      units[bowl->inner.items[a]] =
          bowl->stride[bowl->inner.items[a]] / sqrt(fmax(bowl->hessian[a * m + a], FLAT));
    descent_run(descent, units);
  }
  *bowl = bowl_measure(descent);
  return false;
}

// Whether taking this coordinate far from its end of the box changes nothing.
static bool is_idle(const Descent *descent, size_t k) {
  double *z = COPY(descent->problem->arena, double, descent->z, descent->free.count);
  const ParameterRange box = descent_coordinate(descent, k)->box;
  z[k] = isfinite(box.upper - box.lower) ? (box.lower + box.upper) / 2
                                         : z[k] - 2 * descent_end(descent, k);
  return fabs(descent_probe(descent, z, NULL) - descent->value) < tie;
}

static void judge(const Descent *descent, const Bowl *bowl, Optimum *optimum) {
  const size_t m = bowl->inner.count;
  for (size_t k = 0; k < descent->free.count; k++) {
    const Coordinate *coordinate = descent_coordinate(descent, k);
    const int end = descent_end(descent, k);
    EstimateStatus *status = &optimum->status[descent->free.items[k]];
    *status = end == 0                                       ? ESTIMATE_FREE
              : !coordinate->vanishes && is_idle(descent, k) ? ESTIMATE_UNDETERMINED
              : end * coordinate->power < 0                  ? ESTIMATE_AT_LOWER
                                                             : ESTIMATE_AT_UPPER;
  }
  for (size_t a = 0; a < m; a++) {
    const Index j = descent->free.items[bowl->inner.items[a]];
    if (optimum->status[j] != ESTIMATE_FREE) continue;
    if (bowl_flatness(bowl, a) < ridge_share)
      optimum->z_variance[j] = bowl_variance(bowl, a);
    else
      optimum->status[j] =
          bowl->hessian[a * m + a] < FLAT ? ESTIMATE_UNDETERMINED : ESTIMATE_ON_RIDGE;
  }
}

// Where a correlation may have been lost on a plateau that two coordinates share.
typedef enum Drift { DRIFT_NONE, DRIFT_FAR, DRIFT_VANISHED } Drift;

static Drift drift_of(const Descent *descent, const Bowl *bowl, const double *start) {
  Drift drift = DRIFT_NONE;
  for (size_t k = 0, a = 0, m = bowl->inner.count; k < descent->free.count; k++) {
    const bool inner = a < m && bowl->inner.items[a] == k;
    const double bend = inner ? bowl->hessian[a * m + a] : 0;
    const double flatness = inner ? bowl_flatness(bowl, a++) : 1;
    const double travel = descent_coordinate(descent, k)->reach * (descent->z[k] - start[k]);
    if (descent_coordinate(descent, k)->reach == 0 || flatness < ridge_share) continue;
    if (bend < FLAT && (inner || travel < 0)) return DRIFT_VANISHED;
    drift = DRIFT_FAR;
  }
  return drift;
}

// Descends with every reach held, so that the search sets out from the floor of a ridge.
static void descend_across(Descent *descent) {
  Arena *arena = descent->problem->arena;
  Descent rest = {descent->problem, .z = NEW(arena, double, descent->free.count),
                  .value = descent->value};
  for (size_t k = 0; k < descent->free.count; k++)
    if (descent_coordinate(descent, k)->reach == 0) {
      rest.z[rest.free.count] = descent->z[k];
      PUSH(arena, rest.free, descent->free.items[k]);
    }
  if (rest.free.count == 0) return;
  double *units = NEW(arena, double, rest.free.count);
  vector_fill(rest.free.count, 1, units);
  descent_run(&rest, units);
  for (size_t k = 0, next = 0; k < descent->free.count; k++)
    if (descent_coordinate(descent, k)->reach == 0) descent->z[k] = rest.z[next++];
  descent->value = rest.value;
}

// Searches again from another reach, and keeps the result if it is better.
static void search_again(Descent *descent, const double *start, double stretch, Bowl *bowl,
                         bool *converged) {
  CoordinateList *coordinates = &descent->problem->coordinates;
  Descent other = {descent->problem, descent->free, stretched(descent, start, stretch), INFINITY};
  if (!descent_try(&other, other.z, 0)) return;
  Coordinate *saved =
      COPY(descent->problem->arena, Coordinate, coordinates->items, coordinates->count);
  descend_across(&other);
  Bowl other_bowl;
  const bool other_converged = converge(&other, start, &other_bowl);
  if (other.value < descent->value - 10 * tie) {
    *descent = other;
    *bowl = other_bowl;
    *converged = other_converged;
  } else {
    coordinates->items = saved; // with the scales that they had
  }
}

// A field that has vanished, shrunk to a nugget or spread to a constant may do better between.
static void search_other_reaches(Descent *descent, const double *start, Bowl *bowl,
                                 bool *converged) {
  if (drift_of(descent, bowl, start) == DRIFT_FAR) search_again(descent, start, 1, bowl, converged);
  const double stretches[] = {-2.5, 2, -5};
  for (size_t s = 0; s < (descent_is_costly(descent) ? 1 : COUNT_OF(stretches)); s++)
    if (drift_of(descent, bowl, start) == DRIFT_VANISHED)
      search_again(descent, start, stretches[s], bowl, converged);
}

bool find_optimum(Problem *problem, Optimum *optimum) {
  Arena *arena = problem->arena;
  const size_t count = problem->coordinates.count;
  *optimum =
      (Optimum){true, INFINITY, NEW(arena, EstimateStatus, count), NEW(arena, double, count)};
  Descent descent = {problem, .z = NEW(arena, double, count), .value = INFINITY};
  bool has_reach = false;
  for (Index j = 0; j < count; j++) {
    const Coordinate *coordinate = &problem->coordinates.items[j];
    optimum->status[j] = ESTIMATE_HELD;
    optimum->z_variance[j] = NAN;
    if (coordinate->held) continue;
    descent.z[descent.free.count] = coordinate_z(coordinate, coordinate->value);
    has_reach |= coordinate->reach != 0;
    PUSH(arena, descent.free, j);
  }
  const double *start = COPY(arena, double, descent.z, count);
  const double stretches[] = {0, -1.5, 1};
  for (size_t s = 0; s < (has_reach && !descent_is_costly(&descent) ? COUNT_OF(stretches) : 1); s++)
    (void)descent_try(&descent, stretched(&descent, start, stretches[s]), 0);
  if (isinf(descent.value)) return false;
  optimum->value = descent.value;
  if (descent.free.count == 0) return true;
  Bowl bowl;
  optimum->converged = converge(&descent, start, &bowl);
  search_other_reaches(&descent, start, &bowl, &optimum->converged);
  judge(&descent, &bowl, optimum);
  optimum->value = descent_probe(&descent, descent.z, NULL);
  return isfinite(optimum->value);
}
