// Differences the gradient, and resolves the Hessian into its principal directions.
#include "runtime/laplace/bowl.h"

#include "runtime/math/vector.h"

#include <gsl/gsl_eigen.h>

static void release_workspace(void *workspace) {
  gsl_eigen_symmv_free(workspace);
}

static void decompose(Arena *arena, Bowl *bowl) {
  const size_t m = bowl->inner.count;
  bowl->values = NEW(arena, double, m);
  bowl->vectors = NEW(arena, double, (m * m));
  if (m == 0) return;
  gsl_matrix_view matrix = gsl_matrix_view_array(COPY(arena, double, bowl->hessian, (m * m)), m, m);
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
  const ParameterRange box = descent_coordinate(descent, k)->box;
  double *z = COPY(descent->problem->arena, double, descent->z, descent->free.count);
  z[k] += step;
  if (step != 0 && z[k] > box.lower && z[k] < box.upper && isfinite(descent_probe(descent, z, out)))
    return step;
  vector_copy(descent->free.count, bowl->gradient, out);
  return 0;
}

// `column` has room for two. The step shrinks where a wall is near, as that of a precision which
// stops being definite.
static void hessian_column(const Descent *descent, const Bowl *bowl, size_t k, double *column) {
  const size_t count = descent->free.count;
  const bool costly = descent_is_costly(descent);
  double *low = column + count, step = costly ? 2e-4 : 2e-3;
  for (int tries = 0; tries < 4; tries++) {
    const double up = gradient_beside(descent, bowl, k, step, column);
    const double down = gradient_beside(descent, bowl, k, up > 0 && costly ? 0 : -step, low);
    const double scale = up > down ? 1 / (up - down) : 0;
    vector_combine(count, scale, column, -scale, low, column);
    if (up > down && fabs(column[k]) * step * step < 2e-3) return;
    step /= 8;
  }
}

Bowl bowl_measure(const Descent *descent) {
  Arena *arena = descent->problem->arena;
  const size_t count = descent->free.count;
  Bowl bowl = {.gradient = NEW(arena, double, count), .stride = NEW(arena, double, count)};
  if (isinf(descent_probe(descent, descent->z, bowl.gradient)))
    vector_fill(count, 1, bowl.gradient);
  for (Index k = 0; k < count; k++) {
    bowl.stride[k] = coordinate_stride(descent_coordinate(descent, k), descent->z[k]);
    if (descent_end(descent, k) == 0) PUSH(arena, bowl.inner, k);
  }
  const size_t m = bowl.inner.count;
  bowl.hessian = NEW(arena, double, (m * m));
  double *column = NEW(arena, double, 2 * count);
  for (size_t a = 0; a < m; a++) {
    const size_t k = bowl.inner.items[a];
    hessian_column(descent, &bowl, k, column);
    for (size_t b = 0; b < m; b++) {
      const size_t l = bowl.inner.items[b];
      const double half = column[l] * bowl.stride[k] * bowl.stride[l] / 2;
      bowl.hessian[a * m + b] += half;
      bowl.hessian[b * m + a] += half;
    }
  }
  decompose(arena, &bowl);
  return bowl;
}

// A flat direction counts as slightly convex, and a concave one is followed downhill.
double bowl_bottom(const Descent *descent, const Bowl *bowl, double *z) {
  const size_t m = bowl->inner.count;
  double gain = 0;
  vector_copy(descent->free.count, descent->z, z);
  for (size_t e = 0; e < m; e++) {
    double slope = 0;
    for (size_t a = 0; a < m; a++)
      slope += bowl->vectors[a * m + e] * bowl->gradient[bowl->inner.items[a]] *
               bowl->stride[bowl->inner.items[a]];
    const double length =
        bowl->values[e] < -FLAT ? copysign(0.5, slope) : slope / fmax(bowl->values[e], FLAT / 10);
    gain += slope * length / 2 - fmin(0, bowl->values[e] + FLAT) / 8;
    for (size_t a = 0; a < m; a++)
      z[bowl->inner.items[a]] -=
          length * bowl->vectors[a * m + e] * bowl->stride[bowl->inner.items[a]];
  }
  for (size_t k = 0; k < descent->free.count; k++) {
    const double outward = descent_end(descent, k) * bowl->gradient[k];
    if (outward > 0.05) gain += outward; // it should leave its bound
  }
  return gain;
}

double bowl_flatness(const Bowl *bowl, size_t a) {
  double share = 0;
  for (size_t e = 0, m = bowl->inner.count; e < m; e++)
    if (bowl->values[e] < FLAT) share += pow(bowl->vectors[a * m + e], 2);
  return share;
}

double bowl_variance(const Bowl *bowl, size_t a) {
  double variance = 0;
  for (size_t e = 0, m = bowl->inner.count; e < m; e++)
    variance += 2 * pow(bowl->vectors[a * m + e], 2) / fmax(bowl->values[e], FLAT);
  return variance * pow(bowl->stride[bowl->inner.items[a]], 2);
}
