// Finds the optimum, and judges it by its curvature: converged or not, on a bound, on a ridge.
#include "runtime/laplace/hessian.h"
#include "runtime/math/vector.h"

enum { MOST_ROUNDS = 12, TURNS = 4 };

// Differences in -2 log likelihood below this are ties.
static const double tie = 1e-4;
// A coordinate is on a ridge if flat directions make up this much of it.
static const double ridge_share = 0.01;
static const double lowest_floor = -27; // of z, for a variance of the observations

// The point `z`, with the range of every correlation lengthened by `by` in z.
static double *stretched(const Optimiser *optimiser, const double *z, double by) {
  double *result = COPY(optimiser->problem->arena, double, z, optimiser->free.count);
  for (size_t k = 0; k < optimiser->free.count; k++)
    result[k] += by * optimiser_coordinate(optimiser, k)->range_sign;
  return result;
}

// The point `z`, with every anisotropy turned by some of the TURNS that make up its period, pi.
static double *turned(const Optimiser *optimiser, const double *z, int turns) {
  double *result = COPY(optimiser->problem->arena, double, z, optimiser->free.count);
  for (size_t k = 0; k < optimiser->free.count; k++) {
    const Coordinate *coordinate = optimiser_coordinate(optimiser, k);
    if (!coordinate->is_angle) continue;
    result[k] += turns * M_PI / TURNS;
    if (result[k] > coordinate->box.upper) result[k] -= M_PI;
  }
  return result;
}

// Where the objective levels off, its slope says nothing. This looks back towards the start for a
// real gain, and then on to the end of the box for a tie. True if the point moved far.
static bool cross_plateau(Optimiser *optimiser, size_t k, double start) {
  const ParameterRange box = optimiser_coordinate(optimiser, k)->box;
  const double z = optimiser->z[k], end = z < start ? box.lower : box.upper;
  if (fabs(z - start) < 2) return false;
  double *trial = COPY(optimiser->problem->arena, double, optimiser->z, optimiser->free.count);
  bool idle = true;
  for (int quarters = 1; quarters <= 4; quarters++) {
    trial[k] = z + (start - z) * quarters / 4;
    const double change = optimiser_probe(optimiser, trial, NULL) - optimiser->value;
    if (change < -10 * tie) return optimiser_try(optimiser, trial, 0);
    idle &= change < tie;
  }
  trial[k] = end;
  return !idle && optimiser_end(optimiser, k) == 0 && isfinite(end) &&
         optimiser_try(optimiser, trial, tie) && fabs(end - z) > 0.01;
}

static bool cross_plateaus(Optimiser *optimiser, const OuterHessian *hessian, const double *start) {
  bool moved = false;
  for (size_t k = 0, a = 0; k < optimiser->free.count; k++) {
    const bool interior = a < hessian->interior.count && hessian->interior.items[a] == k;
    const double curvature = interior ? hessian->matrix[a * hessian->interior.count + a] : 0;
    a += interior;
    // A variance that reaches 0 with a slope has no plateau.
    if (!interior && optimiser_coordinate(optimiser, k)->scale == SCALE_VARIANCE) continue;
    if (curvature < FLAT_CURVATURE) moved |= cross_plateau(optimiser, k, start[k]);
  }
  return moved;
}

// A variance may be far smaller than at the start, and yet clearly above 0. One of a random effect
// then gets a new unit, and one of the likelihood a lower floor. True if any did.
static bool rescale_small(Optimiser *optimiser, const OuterHessian *hessian) {
  bool changed = false;
  for (size_t k = 0; k < optimiser->free.count; k++) {
    Coordinate *coordinate = optimiser_coordinate(optimiser, k);
    coordinate->value = coordinate_value(coordinate, optimiser->z[k]);
    if (coordinate->scale == SCALE_POWER && coordinate->vanishes &&
        optimiser_end(optimiser, k) < 0 && hessian->gradient[k] > 10 * tie &&
        optimiser->z[k] > lowest_floor) {
      coordinate_confine(coordinate, (ParameterRange){optimiser->z[k] - 7, coordinate->box.upper});
      changed |= optimiser_end(optimiser, k) == 0;
    }
    if (coordinate->scale != SCALE_VARIANCE || optimiser->z[k] > 0.2 ||
        (optimiser_end(optimiser, k) < 0 && hessian->gradient[k] > -1e3))
      continue;
    double *z = COPY(optimiser->problem->arena, double, optimiser->z, optimiser->free.count);
    z[k] = coordinate->box.lower;
    const double value = coordinate->value;
    if (optimiser_end(optimiser, k) == 0 &&
        optimiser_probe(optimiser, z, NULL) < optimiser->value + 0.5)
      continue;
    coordinate->value = value;
    coordinate->unit = value - coordinate->natural.lower;
    coordinate_confine(coordinate, (ParameterRange){VARIANCE_BOX.lower, 2 * VARIANCE_BOX.upper});
    optimiser->z[k] = coordinate_z(coordinate, coordinate->value);
    changed = true;
  }
  return changed;
}

// Whether the likelihood grows without limit as a variance of the observations vanishes.
static bool is_unbounded(const Optimiser *optimiser, const OuterHessian *hessian) {
  for (size_t k = 0; k < optimiser->free.count; k++)
    if (optimiser_coordinate(optimiser, k)->vanishes && optimiser->z[k] <= lowest_floor &&
        hessian->gradient[k] > 0.1)
      return true;
  return false;
}

static double final_slack(const Optimiser *optimiser) {
  return optimiser_is_slow(optimiser) ? tie / 10 : 0;
}

static bool converge(Optimiser *optimiser, const double *start, OuterHessian *hessian) {
  const size_t count = optimiser->free.count;
  double *z = NEW(optimiser->problem->arena, double, count);
  optimiser_run(optimiser, optimiser_first_curvature(optimiser));
  optimiser->problem->slack = final_slack(optimiser);
  for (size_t round = 0; round < MOST_ROUNDS; round++) {
    *hessian = hessian_measure(optimiser);
    if (rescale_small(optimiser, hessian)) {
      optimiser_run(optimiser, optimiser_first_curvature(optimiser));
      continue;
    }
    if (is_unbounded(optimiser, hessian)) return false;
    if (!cross_plateaus(optimiser, hessian, start)) {
      const double gain = hessian_newton_step(optimiser, hessian, z), before = optimiser->value;
      const bool stepped = gain > 1e-12 && optimiser_try(optimiser, z, gain < tie ? 1e-7 : 0);
      if (gain < tie) return true;
      if (round > 1 && !stepped && gain < 10 * tie && optimiser->value >= before) return true;
    }
    optimiser_run(optimiser, hessian_made_definite(optimiser, hessian));
  }
  *hessian = hessian_measure(optimiser);
  return false;
}

// Whether taking this coordinate far from its end of the box changes nothing.
static bool is_idle(const Optimiser *optimiser, const OuterHessian *hessian, size_t k) {
  if (fabs(hessian->gradient[k]) > FLAT_CURVATURE) return false;
  double *z = COPY(optimiser->problem->arena, double, optimiser->z, optimiser->free.count);
  const ParameterRange box = optimiser_coordinate(optimiser, k)->box;
  z[k] = isfinite(box.upper - box.lower) ? (box.lower + box.upper) / 2
                                         : z[k] - 2 * optimiser_end(optimiser, k);
  return fabs(optimiser_probe(optimiser, z, NULL) - optimiser->value) < tie;
}

static void classify_estimates(const Optimiser *optimiser, const OuterHessian *hessian,
                               Optimum *optimum) {
  const size_t m = hessian->interior.count;
  for (size_t k = 0; k < optimiser->free.count; k++) {
    const Coordinate *coordinate = optimiser_coordinate(optimiser, k);
    const int end = optimiser_end(optimiser, k);
    EstimateStatus *status = &optimum->status[optimiser->free.items[k]];
    *status = end == 0                                                  ? ESTIMATE_FREE
              : !coordinate->vanishes && is_idle(optimiser, hessian, k) ? ESTIMATE_UNDETERMINED
              : end * coordinate->power < 0                             ? ESTIMATE_AT_LOWER
                                                                        : ESTIMATE_AT_UPPER;
  }
  for (size_t a = 0; a < m; a++) {
    const Index j = optimiser->free.items[hessian->interior.items[a]];
    if (optimum->status[j] != ESTIMATE_FREE) continue;
    if (hessian_flatness(hessian, a) >= ridge_share) {
      optimum->status[j] =
          hessian->matrix[a * m + a] < FLAT_CURVATURE ? ESTIMATE_UNDETERMINED : ESTIMATE_ON_RIDGE;
      continue;
    }
    double *row = optimum->z_covariance + j * optimiser->problem->coordinates.count;
    for (size_t b = 0; b < m; b++)
      row[optimiser->free.items[hessian->interior.items[b]]] = hessian_covariance(hessian, a, b);
  }
}

// Whether a correlation range has ended where the likelihood is flat: along a ridge that it shares
// with another coordinate, or where its field has no effect at all.
typedef enum RangeDrift { DRIFT_NONE, DRIFT_FAR, DRIFT_VANISHED } RangeDrift;

static RangeDrift drift_of(const Optimiser *optimiser, const OuterHessian *hessian,
                           const double *start) {
  RangeDrift drift = DRIFT_NONE;
  for (size_t k = 0, a = 0, m = hessian->interior.count; k < optimiser->free.count; k++) {
    const bool interior = a < m && hessian->interior.items[a] == k;
    const double curvature = interior ? hessian->matrix[a * m + a] : 0;
    const double flatness = interior ? hessian_flatness(hessian, a++) : 1;
    const double travel =
        optimiser_coordinate(optimiser, k)->range_sign * (optimiser->z[k] - start[k]);
    if (optimiser_coordinate(optimiser, k)->range_sign == 0 || flatness < ridge_share) continue;
    if (!interior && fabs(hessian->gradient[k]) > FLAT_CURVATURE) continue; // a bound holds it
    if (curvature < FLAT_CURVATURE && (interior || travel < 0)) return DRIFT_VANISHED;
    drift = DRIFT_FAR;
  }
  return drift;
}

static bool shapes_correlation(const Optimiser *optimiser, size_t k) {
  const Coordinate *coordinate = optimiser_coordinate(optimiser, k);
  return coordinate->range_sign != 0 || coordinate->is_angle;
}

// Optimises the other coordinates with every correlation range and angle held, so that the full
// search starts on the crest of any ridge of the likelihood.
static void descend_across(Optimiser *optimiser) {
  Arena *arena = optimiser->problem->arena;
  Optimiser rest = {optimiser->problem, .z = NEW(arena, double, optimiser->free.count),
                    .value = optimiser->value};
  for (size_t k = 0; k < optimiser->free.count; k++)
    if (!shapes_correlation(optimiser, k)) {
      rest.z[rest.free.count] = optimiser->z[k];
      PUSH(arena, rest.free, optimiser->free.items[k]);
    }
  if (rest.free.count == 0) return;
  optimiser_run(&rest, optimiser_first_curvature(&rest));
  for (size_t k = 0, next = 0; k < optimiser->free.count; k++)
    if (!shapes_correlation(optimiser, k)) optimiser->z[k] = rest.z[next++];
  optimiser->value = rest.value;
}

// Searches again from the point `z`, and keeps the result if it is better.
static void search_again(Optimiser *optimiser, const double *start, double *z,
                         OuterHessian *hessian, bool *converged) {
  CoordinateList *coordinates = &optimiser->problem->coordinates;
  Optimiser other = {optimiser->problem, optimiser->free, z, INFINITY};
  if (!optimiser_try(&other, other.z, 0)) return;
  Coordinate *saved =
      COPY(optimiser->problem->arena, Coordinate, coordinates->items, coordinates->count);
  descend_across(&other);
  OuterHessian other_hessian;
  const bool other_converged = converge(&other, start, &other_hessian);
  if (other.value < optimiser->value - 10 * tie) {
    *optimiser = other;
    *hessian = other_hessian;
    *converged = other_converged;
  } else {
    coordinates->items = saved; // with the scales that they had
  }
}

// A field whose variance went to 0, or whose range went to 0 or infinity, may fit better from
// another starting range.
static void search_other_ranges(Optimiser *optimiser, const double *start, OuterHessian *hessian,
                                bool *converged) {
  if (drift_of(optimiser, hessian, start) == DRIFT_FAR)
    search_again(optimiser, start, stretched(optimiser, start, 1), hessian, converged);
  const double stretches[] = {-2.5, 2, -5};
  for (size_t s = 0; s < (optimiser_is_costly(optimiser) ? 1 : COUNT_OF(stretches)); s++)
    if (drift_of(optimiser, hessian, start) == DRIFT_VANISHED)
      search_again(optimiser, start, stretched(optimiser, start, stretches[s]), hessian, converged);
}

// Whether every angle has ended inside its box, and matters there.
static bool angles_are_settled(const Optimiser *optimiser, const OuterHessian *hessian) {
  for (size_t k = 0, a = 0, m = hessian->interior.count; k < optimiser->free.count; k++) {
    const bool interior = a < m && hessian->interior.items[a] == k;
    if (optimiser_coordinate(optimiser, k)->is_angle &&
        !(interior && hessian->matrix[a * m + a] > FLAT_CURVATURE))
      return false;
    a += interior;
  }
  return true;
}

// The likelihood often has maxima in several directions, and one that is wrong leads to isotropy.
static void search_other_angles(Optimiser *optimiser, const double *start, const double *first,
                                OuterHessian *hessian, bool *converged) {
  for (int turns = 1; turns < TURNS; turns++)
    if (!optimiser_is_costly(optimiser) || !angles_are_settled(optimiser, hessian))
      search_again(optimiser, start, turned(optimiser, first, turns), hessian, converged);
}

bool find_optimum(Problem *problem, Optimum *optimum) {
  Arena *arena = problem->arena;
  const size_t count = problem->coordinates.count;
  *optimum = (Optimum){true, INFINITY, NEW(arena, EstimateStatus, count),
                       NEW(arena, double, (count * count))};
  vector_fill(count * count, NAN, optimum->z_covariance);
  Optimiser optimiser = {problem, .z = NEW(arena, double, count), .value = INFINITY};
  bool has_range = false, has_angle = false;
  for (Index j = 0; j < count; j++) {
    const Coordinate *coordinate = &problem->coordinates.items[j];
    optimum->status[j] = ESTIMATE_HELD;
    if (coordinate->held) continue;
    optimiser.z[optimiser.free.count] = coordinate_z(coordinate, coordinate->value);
    has_range |= coordinate->range_sign != 0;
    has_angle |= coordinate->is_angle;
    PUSH(arena, optimiser.free, j);
  }
  const double *start = COPY(arena, double, optimiser.z, count);
  const double stretches[] = {0, -1.5, 1};
  problem->slack = optimiser.free.count > 0 ? ROUGH_SLACK : final_slack(&optimiser);
  for (size_t s = 0; s < (has_range && !optimiser_is_costly(&optimiser) ? COUNT_OF(stretches) : 1);
       s++)
    if (optimiser_try(&optimiser, stretched(&optimiser, start, stretches[s]), 0) && s > 0 &&
        optimiser_is_slow(&optimiser))
      break;
  if (isinf(optimiser.value)) return false;
  const double *unturned = COPY(arena, double, optimiser.z, count);
  for (int turns = 1; has_angle && turns < TURNS; turns++)
    (void)optimiser_try(&optimiser, turned(&optimiser, unturned, turns), 0);
  const double *first = COPY(arena, double, optimiser.z, count);
  optimum->value = optimiser.value;
  if (optimiser.free.count == 0) return true;
  OuterHessian hessian;
  optimum->converged = converge(&optimiser, start, &hessian);
  if (has_angle) search_other_angles(&optimiser, start, first, &hessian, &optimum->converged);
  search_other_ranges(&optimiser, start, &hessian, &optimum->converged);
  classify_estimates(&optimiser, &hessian, optimum);
  optimum->value = optimiser_probe(&optimiser, optimiser.z, NULL);
  return isfinite(optimum->value);
}
