// Metrics under linear constraints, against dense algebra.
#include "runtime/base/random.h"
#include "runtime/lgm/metric.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"

#include <gsl/gsl_linalg.h>

typedef enum Sums { BY_AREA = 1, TRENDS = 2, BY_YEAR = 4, SCATTERED = 8 } Sums;

// A cell for each area and year, and then hubs, which are tied to every cell.
typedef struct Panel {
  Index areas, years, hubs;
  bool in_time, in_space; // which neighbours are tied
  Index strays;           // ties between random cells
  Sums sums;
} Panel;

static size_t dimension_of(Panel panel) {
  return (size_t)panel.areas * panel.years + panel.hubs;
}

static void tie(Arena *arena, TripletList *list, gsl_rng *rng, Index i, Index j) {
  const double weight = exp(random_normal(rng));
  PUSH(arena, *list, {i, j, -weight});
  PUSH(arena, *list, {j, i, -weight});
  PUSH(arena, *list, {i, i, weight});
  PUSH(arena, *list, {j, j, weight});
}

// The pattern depends on the panel alone.
static Sparse random_precision(Arena *arena, gsl_rng *rng, Panel panel) {
  const Index cells = panel.areas * panel.years, n = cells + panel.hubs;
  TripletList list = {0};
  for (Index i = 0; i < n; i++)
    PUSH(arena, list, {i, i, 0.05 + random_uniform(rng)});
  for (Index i = 0; i < cells; i++) {
    if (panel.in_time && i + panel.areas < cells) tie(arena, &list, rng, i, i + panel.areas);
    for (Index step = 1; panel.in_space && step <= 3; step += 2)
      if (i % panel.areas + step < panel.areas) tie(arena, &list, rng, i, i + step);
    for (Index hub = cells; hub < n; hub++)
      tie(arena, &list, rng, i, hub);
  }
  gsl_rng *fixed = random_new(arena, 1, 1);
  for (Index k = 0; k < panel.strays; k++) {
    const Index i = (Index)gsl_rng_uniform_int(fixed, cells);
    tie(arena, &list, rng, i, (Index)gsl_rng_uniform_int(fixed, cells));
  }
  return sparse_from_triplets(arena, n, n, list.items, list.count);
}

// The first year has no sum, which would follow from the areas' sums.
static Sparse constraints_of(Arena *arena, gsl_rng *rng, Panel panel) {
  const Index areas = panel.areas, years = panel.years, n = (Index)dimension_of(panel);
  TripletList list = {0};
  Index rows = 0;
  for (Index a = 0; panel.sums & BY_AREA && a < areas; a++, rows++)
    for (Index t = 0; t < years; t++)
      PUSH(arena, list, {rows, t * areas + a, 1 / sqrt(years)});
  for (Index a = 0; panel.sums & TRENDS && a < areas; a++, rows++)
    for (Index t = 0; t < years; t++)
      PUSH(arena, list, {rows, t * areas + a, (t - (years - 1) / 2.0) / years});
  for (Index t = 1; panel.sums & BY_YEAR && t < years; t++, rows++)
    for (Index a = 0; a < areas; a++)
      PUSH(arena, list, {rows, t * areas + a, 1 / sqrt(areas)});
  for (Index k = 0; panel.sums & SCATTERED && k < n / 8; k++, rows++) {
    PUSH(arena, list, {rows, n - 1 - 8 * k, 1});
    for (Index more = 0; more < k % 4; more++) {
      const Index column = (Index)gsl_rng_uniform_int(rng, n);
      PUSH(arena, list, {rows, column, 0.4 * random_uniform(rng)});
    }
  }
  return sparse_from_triplets(arena, rows, n, list.items, list.count);
}

static const MetricDesign *design_of(Arena *arena, const Pattern *pattern, Sparse constraints) {
  Index *diagonal = NEW(arena, Index, pattern->rows);
  for (size_t i = 0; i < pattern->rows; i++)
    diagonal[i] = pattern_find(pattern, i, i);
  const MetricDesign design = {.dimension = pattern->rows,
                               .pattern = *pattern,
                               .plan = cholesky_analyse(arena, pattern, &constraints, NULL),
                               .diagonal = diagonal,
                               .constraints = constraints};
  return COPY(arena, MetricDesign, &design, 1);
}

// The inverse of K = [A C'; C 0] starts with the conditional covariance, and
// |det K| is det(C C') times the determinant of A on the subspace.
typedef struct Dense {
  gsl_matrix_view inverse;
  double log_det;
} Dense;

static Dense dense_of(Arena *arena, const Metric *metric, const double *values) {
  const Pattern *a = &metric->design->pattern;
  const Sparse *c = &metric->design->constraints;
  const size_t n = a->rows, m = n + c->pattern.rows;
  double *k = NEW(arena, double, m *m);
  for (size_t i = 0; i < n; i++)
    for (Index e = a->start[i]; e < a->start[i + 1]; e++)
      k[i * m + a->column[e]] = values[e];
  for (size_t r = 0; r < c->pattern.rows; r++)
    for (Index e = c->pattern.start[r]; e < c->pattern.start[r + 1]; e++)
      k[(n + r) * m + c->pattern.column[e]] = k[c->pattern.column[e] * m + n + r] = c->value[e];
  gsl_matrix_view lu = gsl_matrix_view_array(k, m, m);
  gsl_permutation pivots = {m, NEW(arena, size_t, m)};
  int sign;
  gsl_linalg_LU_decomp(&lu.matrix, &pivots, &sign);
  Dense dense = {gsl_matrix_view_array(NEW(arena, double, m *m), m, m),
                 gsl_linalg_LU_lndet(&lu.matrix)};
  gsl_linalg_LU_invert(&lu.matrix, &pivots, &dense.inverse.matrix);
  return dense;
}

static void assert_close(size_t n, const double *got, const double *want) {
  for (size_t i = 0; i < n; i++)
    assert_near(got[i], want[i], 1e-9);
}

// Column i of M M' is M applied to the pull of the i-th unit vector.
static void check_law(Arena *arena, Metric *metric) {
  const size_t n = metric->design->dimension;
  const Dense dense = dense_of(arena, metric, metric->values);
  double *identity = NEW(arena, double, pattern_entries(&metric->design->pattern));
  for (size_t i = 0; i < n; i++)
    identity[metric->design->diagonal[i]] = 1;
  const double log_gram = dense_of(arena, metric, identity).log_det;
  assert_near(metric->log_jacobian, -(dense.log_det - log_gram) / 2, 1e-9);
  for (Index i = 0; i < n; i++) {
    const double *want = gsl_matrix_const_ptr(&dense.inverse.matrix, i, 0);
    double *column = NEW(arena, double, n);
    column[i] = 1;
    metric_transform_gradient(metric, column, column);
    metric_unwhiten(metric, column, column);
    assert_close(n, column, want);
    assert_near(metric_variance(metric, i), want[i], 1e-9);
  }
}

static double *normals(Arena *arena, gsl_rng *rng, size_t n) {
  double *values = NEW(arena, double, n);
  for (size_t i = 0; i < n; i++)
    values[i] = random_normal(rng);
  return values;
}

static void check_maps(Arena *arena, gsl_rng *rng, Metric *metric) {
  const Sparse *c = &metric->design->constraints;
  const size_t n = metric->design->dimension, k = c->pattern.rows;
  double *z = normals(arena, rng, n), *x = NEW(arena, double, n), *other = NEW(arena, double, n);
  const double whole = vector_dot(n, z, z), removed = metric_project(metric, z);
  const double kept = vector_dot(n, z, z);
  assert_near(kept + removed, whole, 1e-9);

  metric_unwhiten(metric, z, x);
  sparse_multiply(c, x, other);
  assert_close(k, other, NEW(arena, double, k));
  sparse_multiply(&(Sparse){metric->design->pattern, metric->values}, x, other);
  assert_near(vector_dot(n, x, other), kept, 1e-8);
  metric_point(metric, z, other);
  assert_close(n, other, x);
  metric_whiten(metric, x, other);
  assert_close(n, other, z);

  const double *gradient = normals(arena, rng, n);
  metric_transform_gradient(metric, gradient, other);
  assert_near(vector_dot(n, other, z), vector_dot(n, gradient, x), 1e-9);
  assert_near(metric_project(metric, other), 0, 1e-18);

  // A release has the squared length of k standard normals, all of it along the normals.
  gsl_rng *twin = random_new(arena, 5, 0);
  const double *scores = normals(arena, twin, k);
  vector_copy(n, z, other);
  const double added = metric_augment(metric, random_new(arena, 5, 0), other);
  assert_near(added, vector_dot(k, scores, scores), 1e-9);
  assert_near(vector_dot(n, other, other), kept + added, 1e-9);
  assert_near(metric_project(metric, other), added, 1e-9);
  assert_close(n, other, z);
}

static void check_reloading(Arena *arena, gsl_rng *rng, Metric *metric) {
  const size_t n = metric->design->dimension;
  Archive saving = archive_for_saving(arena);
  metric_archive(metric, &saving);
  Archive loading = archive_for_loading(saving.saved.items, saving.saved.count);
  Metric *copy = metric_new(arena, metric->design);
  metric_archive(copy, &loading);
  assert_true(archive_is_spent(&loading));
  double *first = normals(arena, rng, n), *second = COPY(arena, double, first, n);
  metric_transform_gradient(metric, first, first);
  metric_transform_gradient(copy, second, second);
  assert_memory_equal(first, second, n * sizeof *first);
  assert_near(copy->log_jacobian, metric->log_jacobian, 0);
}

// One metric takes three precisions in turn, of which the second is not finite.
static void check_panel(Arena *arena, Panel panel) {
  gsl_rng *rng = random_new(arena, 4, 0);
  const Pattern pattern = random_precision(arena, rng, panel).pattern;
  Metric *metric = metric_new(arena, design_of(arena, &pattern, constraints_of(arena, rng, panel)));
  const double *ridge = NEW(arena, double, pattern.rows);
  for (int round = 0; round < 3; round++) {
    const double *given = random_precision(arena, rng, panel).value;
    double *values = COPY(arena, double, given, pattern_entries(&pattern));
    if (round == 1) values[0] = NAN;
    assert_int_equal(metric_set(metric, values, ridge), round != 1);
    check_law(arena, metric);
    check_maps(arena, rng, metric);
    check_reloading(arena, rng, metric);
  }
}

// With no ties in time or space and no hub, the precision is diagonal.
TEST(every_mix_of_ties_and_constraints) {
  static const Sums sums[] = {0, BY_AREA, BY_AREA | TRENDS, BY_YEAR, BY_AREA | BY_YEAR, SCATTERED};
  for (size_t s = 0; s < COUNT_OF(sums); s++)
    for (Index mix = 0; mix < 16; mix++)
      check_panel(arena, (Panel){7, 6, mix & 1 ? 2 : 0, mix & 2, mix & 4, mix & 8, sums[s]});
}

TEST(supernodes_that_are_cut_for_width) {
  check_panel(arena, (Panel){8, 6, 110, true, false, 3, BY_AREA | TRENDS});
  check_panel(arena, (Panel){8, 6, 110, false, true, 0, SCATTERED});
}

// The precision is singular, and then a little indefinite: each area's level is held by its
// constraint alone. No entry may be raised for that.
TEST(levels_that_no_data_inform) {
  const Panel panel = {.areas = 9, .years = 8, .in_time = true, .sums = BY_AREA};
  gsl_rng *rng = random_new(arena, 6, 0);
  const Sparse a = random_precision(arena, rng, panel);
  const size_t n = a.pattern.rows;
  double *level = NEW(arena, double, n), *ridge = NEW(arena, double, n);
  vector_fill(n, -1, level);
  sparse_multiply(&a, level, ridge);
  Metric *metric =
      metric_new(arena, design_of(arena, &a.pattern, constraints_of(arena, rng, panel)));
  for (int round = 0; round < 2; round++) {
    assert_true(metric_set(metric, a.value, ridge));
    for (size_t i = 0; i < n; i++) {
      const Index entry = metric->design->diagonal[i];
      assert_near(metric->values[entry], a.value[entry] + ridge[i], 0);
    }
    check_law(arena, metric);
    check_maps(arena, rng, metric);
    vector_add_scaled(n, 1e-4, level, ridge);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_mix_of_ties_and_constraints),
                                     cmocka_unit_test(supernodes_that_are_cut_for_width),
                                     cmocka_unit_test(levels_that_no_data_inform)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
