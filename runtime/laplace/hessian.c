// Finds the Hessian by differences of the gradient, and uses its eigenvectors to tell flat
// directions.
#include "runtime/laplace/hessian.h"

#include "runtime/math/vector.h"

#include <gsl/gsl_eigen.h>

static const double forward_step = 2e-4, central_step = 2e-3;

static void release_workspace(void *workspace) {
  gsl_eigen_symmv_free(workspace);
}

static void decompose(Arena *arena, OuterHessian *hessian) {
  const size_t m = hessian->interior.count;
  hessian->values = NEW(arena, double, m);
  hessian->vectors = NEW(arena, double, (m * m));
  if (m == 0) return;
  gsl_matrix_view matrix =
      gsl_matrix_view_array(COPY(arena, double, hessian->matrix, (m * m)), m, m);
  gsl_matrix_view vectors = gsl_matrix_view_array(hessian->vectors, m, m);
  gsl_vector_view values = gsl_vector_view_array(hessian->values, m);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(m);
  if (!workspace) arena_exhausted(arena);
  arena_defer(arena, release_workspace, workspace);
  (void)gsl_eigen_symmv(&matrix.matrix, &values.vector, &vectors.matrix, workspace);
}

// The gradient a little way along coordinate k, and how far that was: 0 if it could not be had.
static double gradient_beside(const Optimiser *optimiser, const OuterHessian *hessian, size_t k,
                              double step, double *out) {
  const ParameterRange box = optimiser_coordinate(optimiser, k)->box;
  double *z = COPY(optimiser->problem->arena, double, optimiser->z, optimiser->free.count);
  z[k] += step;
  if (step != 0 && z[k] > box.lower && z[k] < box.upper &&
      isfinite(optimiser_probe(optimiser, z, out)))
    return step;
  vector_copy(optimiser->free.count, hessian->gradient, out);
  return 0;
}

// `column` has room for two. The step shrinks near the edge of the valid region, such as where a
// precision stops being definite.
static void hessian_column(const Optimiser *optimiser, const OuterHessian *hessian, size_t k,
                           bool central, double *column) {
  const size_t count = optimiser->free.count;
  double *low = column + count, step = central ? central_step : forward_step;
  for (int tries = 0; tries < 4; tries++) {
    const double up = gradient_beside(optimiser, hessian, k, step, column);
    const double down = gradient_beside(optimiser, hessian, k, up > 0 && !central ? 0 : -step, low);
    const double scale = up > down ? 1 / (up - down) : 0;
    vector_combine(count, scale, column, -scale, low, column);
    if (up > down && fabs(column[k]) * step * step < 2e-3) return;
    step /= 8;
  }
}

// Returns a rough bound on the error of the eigenvalues, if the differences are forward.
static double fill(const Optimiser *optimiser, OuterHessian *hessian, bool central) {
  Arena *arena = optimiser->problem->arena;
  const size_t m = hessian->interior.count;
  const Index *interior = hessian->interior.items;
  double *matrix = hessian->matrix = NEW(arena, double, (m * m)), error = 0;
  double *column = NEW(arena, double, 2 * optimiser->free.count);
  // From the same tilt, a column that takes no step in the fixed effects errs only in directions
  // that move them, which are not flat.
  Problem *problem = optimiser->problem;
  const double *tilt = COPY(arena, double, problem->tilt, problem->fixed_size);
  for (size_t a = 0; a < m; a++) {
    vector_copy(problem->fixed_size, tilt, problem->tilt);
    hessian_column(optimiser, hessian, interior[a], central, column);
    for (size_t b = 0; b < m; b++)
      matrix[a * m + b] =
          column[interior[b]] * hessian->stride[interior[a]] * hessian->stride[interior[b]];
  }
  for (size_t a = 0; a < m; a++)
    for (size_t b = 0; b <= a; b++) {
      const double mean = (matrix[a * m + b] + matrix[b * m + a]) / 2;
      error = fmax(error, 4 * fabs(matrix[a * m + b] - mean) + forward_step * fabs(mean));
      matrix[a * m + b] = matrix[b * m + a] = mean;
    }
  decompose(arena, hessian);
  return error;
}

// Central differences take twice as long, and are needed only to tell whether a direction is flat.
OuterHessian hessian_measure(Optimiser *optimiser) {
  Problem *problem = optimiser->problem;
  const size_t count = optimiser->free.count;
  OuterHessian hessian = {.gradient = NEW(problem->arena, double, count),
                          .stride = NEW(problem->arena, double, count)};
  const double slack = problem->slack;
  problem->slack = fmin(slack, FLAT_CURVATURE * forward_step * forward_step);
  const double value = optimiser_probe(optimiser, optimiser->z, hessian.gradient);
  if (isinf(value))
    vector_fill(count, 1, hessian.gradient);
  else
    optimiser->value = value;
  for (Index k = 0; k < count; k++) {
    hessian.stride[k] = coordinate_stride(optimiser_coordinate(optimiser, k), optimiser->z[k]);
    if (optimiser_end(optimiser, k) == 0) PUSH(problem->arena, hessian.interior, k);
  }
  bool doubtful = !optimiser_is_slow(optimiser);
  problem->slack = fmin(slack, 2 * forward_step * forward_step);
  const double error = doubtful ? 0 : fill(optimiser, &hessian, false);
  for (size_t e = 0; !doubtful && e < hessian.interior.count; e++)
    doubtful = hessian.values[e] < FLAT_CURVATURE + error && !optimiser_is_costly(optimiser);
  if (doubtful) (void)fill(optimiser, &hessian, true);
  problem->slack = slack;
  return hessian;
}

double *hessian_made_definite(const Optimiser *optimiser, const OuterHessian *hessian) {
  const size_t n = optimiser->free.count, m = hessian->interior.count;
  double *curvature = optimiser_first_curvature(optimiser);
  for (size_t a = 0; a < m; a++)
    for (size_t b = 0; b <= a; b++) {
      const size_t k = hessian->interior.items[a], l = hessian->interior.items[b];
      double sum = 0;
      for (size_t e = 0; e < m; e++)
        sum += hessian->vectors[a * m + e] * hessian->vectors[b * m + e] *
               fmax(fabs(hessian->values[e]), FLAT_CURVATURE / 10);
      curvature[k * n + l] = curvature[l * n + k] = sum / (hessian->stride[k] * hessian->stride[l]);
    }
  return curvature;
}

// A flat direction counts as slightly convex, and a concave one is followed downhill.
double hessian_newton_step(const Optimiser *optimiser, const OuterHessian *hessian, double *z) {
  const size_t m = hessian->interior.count;
  double gain = 0;
  vector_copy(optimiser->free.count, optimiser->z, z);
  for (size_t e = 0; e < m; e++) {
    double slope = 0;
    for (size_t a = 0; a < m; a++)
      slope += hessian->vectors[a * m + e] * hessian->gradient[hessian->interior.items[a]] *
               hessian->stride[hessian->interior.items[a]];
    const double length = hessian->values[e] < -FLAT_CURVATURE
                              ? copysign(0.5, slope)
                              : slope / fmax(hessian->values[e], FLAT_CURVATURE / 10);
    gain += slope * length / 2 - fmin(0, hessian->values[e] + FLAT_CURVATURE) / 8;
    for (size_t a = 0; a < m; a++)
      z[hessian->interior.items[a]] -=
          length * hessian->vectors[a * m + e] * hessian->stride[hessian->interior.items[a]];
  }
  for (size_t k = 0; k < optimiser->free.count; k++) {
    const double outward = optimiser_end(optimiser, k) * hessian->gradient[k];
    if (outward > 0.05) gain += outward; // it should leave its bound
  }
  return gain;
}

double hessian_flatness(const OuterHessian *hessian, size_t a) {
  double share = 0;
  for (size_t e = 0, m = hessian->interior.count; e < m; e++)
    if (hessian->values[e] < FLAT_CURVATURE) share += pow(hessian->vectors[a * m + e], 2);
  return share;
}

double hessian_covariance(const OuterHessian *hessian, size_t a, size_t b) {
  double sum = 0;
  for (size_t e = 0, m = hessian->interior.count; e < m; e++)
    sum += 2 * hessian->vectors[a * m + e] * hessian->vectors[b * m + e] /
           fmax(hessian->values[e], FLAT_CURVATURE);
  return sum * hessian->stride[hessian->interior.items[a]] *
         hessian->stride[hessian->interior.items[b]];
}
