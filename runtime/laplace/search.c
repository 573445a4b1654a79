// Finds the optimum, and judges it by its curvature: converged or not, on a bound, on a ridge.
#include "runtime/laplace/descent.h"
#include "runtime/math/vector.h"

#include <gsl/gsl_eigen.h>

enum { MOST_ROUNDS = 8 };

// Differences in -2 log likelihood below this are ties.
static const double tie = 1e-4;
// With less curvature than this, a standard error spans several powers of ten.
static const double flat = 0.05;
// Beyond this price of a factorisation, the search takes no precautions that cost evaluations.
static const double costly_flops = 2e9;

// The objective about the best point, in the coordinates that are not at an end of their box.
typedef struct Bowl {
  IndexList inner;
  double *gradient;         // by free coordinate
  double *hessian;          // by pairs of inner coordinates
  double *values, *vectors; // its eigenvalues, and its eigenvectors in columns
} Bowl;

static bool is_costly(const Descent *descent) {
  return system_flops(descent->problem->mode->system) > costly_flops;
}

// -1 or 1 at an end of the box, and otherwise 0.
static int end_of(const Descent *descent, size_t k) {
  const Range box = descent_coordinate(descent, k)->box;
  return descent->z[k] < box.lower + 1e-7 ? -1 : descent->z[k] > box.upper - 1e-7;
}

// Moves one coordinate, if that costs less than `allowance`.
static bool try_one(Descent *descent, size_t k, double z, double allowance) {
  double *trial = COPY(descent->problem->arena, double, descent->z, descent->free.count);
  trial[k] = z;
  return descent_try(descent, trial, allowance);
}

// Stretches every length by a factor of exp(by).
static double *stretched(const Descent *descent, const double *z, double by) {
  double *result = COPY(descent->problem->arena, double, z, descent->free.count);
  bool any = false;
  for (size_t k = 0; k < descent->free.count; k++)
    if (descent_coordinate(descent, k)->is_length) result[k] += by, any = true;
  return any && !is_costly(descent) ? result : NULL;
}

static void release_workspace(void *workspace) {
  gsl_eigen_symmv_free(workspace);
}

static void decompose(Arena *arena, Bowl *bowl) {
  const size_t m = bowl->inner.count;
  bowl->values = NEW(arena, double, m);
  bowl->vectors = NEW(arena, double, m *m);
  if (m == 0) return;
  gsl_matrix_view matrix = gsl_matrix_view_array(COPY(arena, double, bowl->hessian, m *m), m, m);
  gsl_matrix_view vectors = gsl_matrix_view_array(bowl->vectors, m, m);
  gsl_vector_view values = gsl_vector_view_array(bowl->values, m);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(m);
  if (!workspace) arena_exhausted(arena);
  arena_defer(arena, release_workspace, workspace);
  (void)gsl_eigen_symmv(&matrix.matrix, &values.vector, &vectors.matrix, workspace);
}

// The gradient a little way along coordinate k, and how far that was: 0 if it could not be had.
static double gradient_beside(const Descent *descent, const Bowl *bowl, size_t k, double step,
                              double *out) {
  const Range box = descent_coordinate(descent, k)->box;
  double *z = COPY(descent->problem->arena, double, descent->z, descent->free.count);
  z[k] += step;
  if (step != 0 && z[k] > box.lower && z[k] < box.upper && isfinite(descent_probe(descent, z, out)))
    return step;
  vector_copy(descent->free.count, bowl->gradient, out);
  return 0;
}

static Bowl measure(const Descent *descent) {
  Arena *arena = descent->problem->arena;
  const size_t count = descent->free.count;
  Bowl bowl = {.gradient = NEW(arena, double, count)};
  if (isinf(descent_probe(descent, descent->z, bowl.gradient)))
    vector_fill(count, 1, bowl.gradient);
  for (Index k = 0; k < count; k++)
    if (end_of(descent, k) == 0) PUSH(arena, bowl.inner, k);
  const size_t m = bowl.inner.count;
  bowl.hessian = NEW(arena, double, m *m);
  double *high = NEW(arena, double, count), *low = NEW(arena, double, count);
  const double step = is_costly(descent) ? 2e-4 : 2e-3;
  for (size_t a = 0; a < m; a++) {
    const size_t k = bowl.inner.items[a];
    const double up = gradient_beside(descent, &bowl, k, step, high);
    const double down =
        gradient_beside(descent, &bowl, k, up > 0 && is_costly(descent) ? 0 : -step, low);
    for (size_t b = 0; up > down && b < m; b++) {
      const double half = (high[bowl.inner.items[b]] - low[bowl.inner.items[b]]) / (up - down) / 2;
      bowl.hessian[a * m + b] += half;
      bowl.hessian[b * m + a] += half;
    }
  }
  decompose(arena, &bowl);
  return bowl;
}

// Newton's step, which treats a flat or concave direction as slightly convex. Returns its promise.
static double newton_point(const Descent *descent, const Bowl *bowl, double *z) {
  const size_t m = bowl->inner.count;
  double gain = 0;
  vector_copy(descent->free.count, descent->z, z);
  for (size_t e = 0; e < m; e++) {
    double slope = 0;
    for (size_t a = 0; a < m; a++)
      slope += bowl->vectors[a * m + e] * bowl->gradient[bowl->inner.items[a]];
    const double length =
        bowl->values[e] < -flat ? copysign(0.5, slope) : slope / fmax(bowl->values[e], flat / 10);
    gain += slope * length / 2 - fmin(0, bowl->values[e] + flat) / 8;
    for (size_t a = 0; a < m; a++)
      z[bowl->inner.items[a]] -= length * bowl->vectors[a * m + e];
  }
  for (size_t k = 0; k < descent->free.count; k++) {
    const double outward = end_of(descent, k) * bowl->gradient[k];
    if (outward > 0.05) gain += outward; // it should leave its bound
  }
  return gain;
}

// Where the objective levels off, its slope says nothing. This looks back towards the start for a
// real gain, and then on to the end of the box for a tie. True if either moved the point.
static bool cross_plateau(Descent *descent, size_t k, double start) {
  const Range box = descent_coordinate(descent, k)->box;
  const double z = descent->z[k];
  if (fabs(z - start) < 2) return false;
  for (int quarters = 1; quarters <= 4; quarters++)
    if (try_one(descent, k, z + (start - z) * quarters / 4, -10 * tie)) return true;
  const double end = z < start ? box.lower : box.upper;
  return end_of(descent, k) == 0 && isfinite(end) && try_one(descent, k, end, tie);
}

static bool cross_plateaus(Descent *descent, const Bowl *bowl, const double *start) {
  bool moved = false;
  for (size_t k = 0, a = 0; k < descent->free.count; k++) {
    const bool inner = a < bowl->inner.count && bowl->inner.items[a] == k;
    const double bend = inner ? bowl->hessian[a * bowl->inner.count + a] : 0;
    a += inner;
    // A variance that reaches 0 with a slope has no plateau.
    if (!inner && descent_coordinate(descent, k)->scale == SCALE_VARIANCE) continue;
    if (bend < flat) moved |= cross_plateau(descent, k, start[k]);
  }
  return moved;
}

static bool converge(Descent *descent, const double *start, Bowl *bowl) {
  const size_t count = descent->free.count;
  double *units = NEW(descent->problem->arena, double, 2 * count), *z = units + count;
  vector_fill(count, 1, units);
  descent_run(descent, units);
  for (size_t round = 0; round < MOST_ROUNDS; round++) {
    *bowl = measure(descent);
    const bool moved = cross_plateaus(descent, bowl, start);
    if (!moved) {
      const double gain = newton_point(descent, bowl, z), before = descent->value;
      const bool stepped = gain > 1e-12 && descent_try(descent, z, gain < tie ? 1e-7 : 0);
      if (gain < tie) return true;
      if (round > 1 && !stepped && gain < 10 * tie && descent->value >= before) return true;
    }
    for (size_t a = 0, m = bowl->inner.count; a < m; a++)
      units[bowl->inner.items[a]] = 1 / sqrt(fmax(bowl->hessian[a * m + a], flat));
    descent_run(descent, units);
  }
  *bowl = measure(descent);
  return false;
}

// Whether taking this coordinate far from its end of the box changes nothing.
static bool is_idle(const Descent *descent, size_t k) {
  double *z = COPY(descent->problem->arena, double, descent->z, descent->free.count);
  const Range box = descent_coordinate(descent, k)->box;
  z[k] =
      isfinite(box.upper - box.lower) ? (box.lower + box.upper) / 2 : z[k] - 2 * end_of(descent, k);
  return fabs(descent_probe(descent, z, NULL) - descent->value) < tie;
}

static void judge(const Descent *descent, const Bowl *bowl, Optimum *optimum) {
  const size_t m = bowl->inner.count;
  for (size_t k = 0; k < descent->free.count; k++) {
    const Coordinate *coordinate = descent_coordinate(descent, k);
    const int end = end_of(descent, k);
    Standing *standing = &optimum->standing[descent->free.items[k]];
    *standing = end == 0                                       ? STANDING_FREE
                : !coordinate->vanishes && is_idle(descent, k) ? STANDING_UNDETERMINED
                : end * coordinate->power < 0                  ? STANDING_AT_LOWER
                                                               : STANDING_AT_UPPER;
  }
  for (size_t a = 0; a < m; a++) {
    double variance = 0, flatness = 0;
    for (size_t e = 0; e < m; e++) {
      const double share = pow(bowl->vectors[a * m + e], 2);
      variance += 2 * share / fmax(bowl->values[e], flat);
      if (bowl->values[e] < flat) flatness += share;
    }
    const Index j = descent->free.items[bowl->inner.items[a]];
    if (flatness < 0.01)
      optimum->z_variance[j] = variance;
    else
      optimum->standing[j] =
          bowl->hessian[a * m + a] < flat ? STANDING_UNDETERMINED : STANDING_ON_RIDGE;
  }
}

// A process that has vanished, or shrunk to a nugget, may do better at another range.
static bool length_is_lost(const Descent *descent, const Bowl *bowl, const double *start) {
  for (size_t a = 0, m = bowl->inner.count; a < m; a++)
    if (descent_coordinate(descent, bowl->inner.items[a])->is_length &&
        bowl->hessian[a * m + a] < flat)
      return true;
  for (size_t k = 0; k < descent->free.count; k++)
    if (descent_coordinate(descent, k)->is_length && end_of(descent, k) != 0 &&
        descent->z[k] < start[k])
      return true;
  return false;
}

static void search_other_lengths(Descent *descent, const double *start, Bowl *bowl,
                                 Optimum *optimum) {
  const double stretches[] = {-2.5, 1.5};
  for (size_t s = 0; s < COUNT_OF(stretches) && length_is_lost(descent, bowl, start); s++) {
    double *z = stretched(descent, start, stretches[s]);
    Descent other = {descent->problem, descent->free, z, INFINITY};
    if (!z || !descent_try(&other, z, 0)) continue;
    Bowl other_bowl;
    const bool converged = converge(&other, start, &other_bowl);
    if (other.value > descent->value - 10 * tie) continue;
    *descent = other;
    *bowl = other_bowl;
    optimum->converged = converged;
  }
}

bool find_optimum(Problem *problem, Optimum *optimum) {
  Arena *arena = problem->arena;
  const size_t count = problem->coordinates.count;
  *optimum = (Optimum){true, INFINITY, NEW(arena, Standing, count), NEW(arena, double, count)};
  Descent descent = {problem, .z = NEW(arena, double, count), .value = INFINITY};
  for (Index j = 0; j < count; j++) {
    const Coordinate *coordinate = &problem->coordinates.items[j];
    optimum->standing[j] = STANDING_HELD;
    optimum->z_variance[j] = NAN;
    if (coordinate->held) continue;
    descent.z[descent.free.count] = coordinate_z(coordinate, coordinate->value);
    PUSH(arena, descent.free, j);
  }
  const double *start = COPY(arena, double, descent.z, count);
  const double *starts[] = {start, stretched(&descent, start, -1.5), stretched(&descent, start, 1)};
  for (size_t s = 0; s < COUNT_OF(starts); s++)
    if (starts[s]) (void)descent_try(&descent, starts[s], 0);
  if (isinf(descent.value)) return false;
  optimum->value = descent.value;
  if (descent.free.count == 0) return true;
  Bowl bowl;
  optimum->converged = converge(&descent, start, &bowl);
  search_other_lengths(&descent, start, &bowl, optimum);
  judge(&descent, &bowl, optimum);
  optimum->value = descent_probe(&descent, descent.z, NULL);
  return isfinite(optimum->value);
}
