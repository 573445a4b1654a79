// A mesh has the promised shape, and its field is the defined one, which tends to the Matern
// process.
#include "runtime/base/random.h"
#include "runtime/field/mesh_field.h"
#include "runtime/math/cholesky.h"
#include "runtime/math/vector.h"
#include "tests/support/check.h"
#include "tests/support/mesh_cases.h"
#include "tests/support/process_cases.h"

#include <gsl/gsl_sf_bessel.h>

enum { SITES = 12, PAIRS = SITES * SITES };

static Point *some_sites(Arena *arena) {
  return scattered_points(arena, random_new(arena, 2, 0), SITES, 1);
}

static double *site_covariance(Arena *arena, const Mesh *mesh, double range, const Point *sites) {
  const MeshLocation location = mesh_locate(arena, mesh, sites, SITES);
  assert_int_equal(location.outside, NO_INDEX);
  const Field *field = mesh_field(arena, mesh);
  double coefficients[3], *values = NEW(arena, double, pattern_entries(&field->pattern));
  field_coefficients(field_work_new(arena, field), &range, coefficients);
  field_precision(field, coefficients, values);
  Cholesky *factor = cholesky_new(arena, cholesky_analyse(arena, &field->pattern, NULL, NULL));
  assert_true(cholesky_factor(factor, values));
  double *covariance = NEW(arena, double, PAIRS);
  for (size_t i = 0; i < SITES; i++) {
    double unit[SITES] = {0}, *column = NEW(arena, double, field->size);
    unit[i] = 1;
    sparse_add_transposed(&location.weights, unit, column);
    cholesky_solve(factor, column, column);
    sparse_multiply(&location.weights, column, covariance + i * SITES);
  }
  return covariance;
}

// Against x K_1(x), for x = sqrt(2) d / range.
static double largest_error(Arena *arena, MeshRequest request, double range) {
  const double *got = site_covariance(arena, mesh_made(arena, request), range, request.sites);
  double largest = 0;
  for (size_t e = 0; e < PAIRS; e++) {
    const double x =
        sqrt(2 * point_distance_squared(&request.sites[e / SITES], &request.sites[e % SITES])) /
        range;
    largest = fmax(largest, fabs(got[e] - (x > 0 ? x * gsl_sf_bessel_K1(x) : 1)));
  }
  return largest;
}

TEST(refining_the_mesh_gives_the_exact_covariance) {
  double last = 0.7;
  for (int halvings = 0; halvings < 6; halvings++) {
    const MeshRequest request = {some_sites(arena), SITES, .spacing = ldexp(0.3, -halvings)};
    const double error = largest_error(arena, request, 0.3);
    assert_true(error < 0.7 * last);
    last = error;
  }
  assert_true(last < 0.01);
}

TEST(sites_may_be_in_line_far_from_the_origin_or_on_the_globe) {
  const Point *unit = some_sites(arena);
  Point line[SITES], projected[SITES], dateline[SITES], pole[SITES];
  for (size_t i = 0; i < SITES; i++) {
    const double x = unit[i].at[0], y = unit[i].at[1];
    line[i] = point_at(0.6 * x, 0.8 * x, false);
    projected[i] = point_at(4e5 + x, 6e6 + y, false);
    dateline[i] = point_at(179 + 2 * x, 60 + y, true);
    pole[i] = point_at(360 * x, 89.5 + y / 2, true);
  }
  assert_true(largest_error(arena, (MeshRequest){line, SITES, .spacing = 0.04}, 0.3) < 0.05);
  assert_true(largest_error(arena, (MeshRequest){projected, SITES, .spacing = 0.04}, 0.3) < 0.05);
  assert_true(largest_error(arena, (MeshRequest){dateline, SITES, true, .spacing = 4}, 30) < 0.05);
  assert_true(largest_error(arena, (MeshRequest){pole, SITES, true, .spacing = 4}, 30) < 0.05);
}

TEST(the_field_and_its_variances_follow_the_definition) {
  const Point *sites = some_sites(arena);
  Mesh *mesh = mesh_made(arena, (MeshRequest){sites, SITES, .spacing = 0.3});
  MeshTriangle *triangles = COPY(arena, MeshTriangle, mesh->triangles, mesh->triangle_count);
  for (size_t t = 0; t < mesh->triangle_count; t++)
    triangles[t].in_barrier = t % 5 == 0;
  mesh->triangles = triangles, mesh->barrier_fraction = 0.2;
  const double range = 0.4, step = 1e-5;
  const double *want = mesh_definition(arena, mesh, range, sites, SITES);
  const double *beside = mesh_definition(arena, mesh, range + step, sites, SITES);
  const double *got = site_covariance(arena, mesh, range, sites);
  for (size_t e = 0; e < PAIRS; e++)
    assert_near(got[e], want[e], 1e-9);

  const MeshLocation location = mesh_locate(arena, mesh, sites, SITES);
  const Field *field = mesh_field(arena, mesh);
  FieldWork *work = field_work_new(arena, mesh_field_at_sites(arena, field, &location.weights));
  double log_sd[SITES], ones[SITES], slope = 0, difference = 0;
  field_log_sd(work, &range, log_sd);
  for (size_t i = 0; i < SITES; i++) {
    assert_near(log_sd[i], log(want[i * (SITES + 1)]) / 2, 1e-9);
    difference += (log(beside[i * (SITES + 1)]) / 2 - log_sd[i]) / step;
  }
  vector_fill(SITES, 1, ones);
  field_log_sd_reverse(work, &range, ones, &slope);
  assert_near(slope, difference, 1e-3);

  work = field_work_new(arena, field), slope = 0;
  field_log_det_reverse(work, &range, 1, &slope);
  difference =
      field_log_det(work, &(double){range + step}) - field_log_det(work, &(double){range - step});
  assert_near(slope, difference / (2 * step), 1e-4);
}

TEST(edges_have_the_spacing_all_over_the_hull) {
  enum { INSIDE = 500 };
  const Point *sites = some_sites(arena);
  const Mesh *mesh = mesh_made(arena, (MeshRequest){sites, SITES, .spacing = 0.11});
  gsl_rng *rng = random_new(arena, 3, 0);
  Point inside[INSIDE];
  for (size_t i = 0; i < INSIDE; i++) {
    const double *a = sites[i % SITES].at, *b = sites[i / SITES % SITES].at,
                 share = random_uniform(rng);
    inside[i] = point_at(a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), false);
  }
  const MeshLocation location = mesh_locate(arena, mesh, inside, INSIDE);
  for (size_t i = 0; i < INSIDE; i++)
    assert_near(mesh_triangle_shape(mesh, location.triangle[i]).longest, 0.11, 1e-12);
  const size_t edges = pattern_entries(&(Sparse[]) { mesh_edges(arena, mesh) } -> pattern) / 2;
  assert_int_equal(mesh->vertex_count + mesh->triangle_count, edges + 1); // Euler's, for a disc
  inside[7] = point_at(9, 0, false);
  assert_int_equal(mesh_locate(arena, mesh, inside, INSIDE).outside, 7);
}

// A stored run holds values by vertex, and makes its mesh again when it is opened.
TEST(the_vertices_stay_where_stored_runs_have_them) {
  const Point sites[] = {{.at = {0, 0}}, {.at = {10, 1}}, {.at = {7, 8}}, {.at = {1, 5}}};
  const Mesh *mesh = mesh_made(arena, (MeshRequest){sites, COUNT_OF(sites), .spacing = 1});
  double moment = 0;
  for (size_t k = 0; k < 2 * mesh->vertex_count; k++)
    moment += (double)k * mesh->xy[k];
  assert_near(moment + 1e6 * (double)mesh->vertex_count, 204475442.668, 1e-3);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(refining_the_mesh_gives_the_exact_covariance),
      cmocka_unit_test(sites_may_be_in_line_far_from_the_origin_or_on_the_globe),
      cmocka_unit_test(the_field_and_its_variances_follow_the_definition),
      cmocka_unit_test(edges_have_the_spacing_all_over_the_hull),
      cmocka_unit_test(the_vertices_stay_where_stored_runs_have_them)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
