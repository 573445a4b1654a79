// The covariance is A K^-1 (4 pi kappa^2 D) K^-1 A', with K from the cotangents of the angles.
#include "tests/support/mesh_cases.h"

#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/process_cases.h"

Mesh *mesh_made(Arena *arena, MeshRequest request) {
  Inputs *inputs = memory_inputs(arena);
  Mesh *mesh = mesh_generate(inputs, &request);
  assert_said(inputs, NULL, "making a mesh");
  return mesh;
}

static const double *corner(const Mesh *mesh, size_t triangle, size_t k) {
  return mesh->xy + 2 * (size_t)mesh->triangles[triangle].corner[k % 3];
}

static double area_of(const double *a, const double *b, const double *c) {
  return fabs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
}

// out += the rows of `matrix` at the corners of the site's triangle, each by its weight.
static void interpolate(const Mesh *mesh, const Point *site, const double *matrix, double *out) {
  for (size_t t = 0; t < mesh->triangle_count; t++) {
    double share[3];
    for (size_t k = 0; k < 3; k++)
      share[k] = area_of(site->at, corner(mesh, t, k + 1), corner(mesh, t, k + 2)) /
                 area_of(corner(mesh, t, 0), corner(mesh, t, 1), corner(mesh, t, 2));
    if (share[0] + share[1] + share[2] > 1 + 1e-12) continue;
    for (size_t k = 0; k < 3; k++)
      for (size_t v = 0; v < mesh->vertex_count; v++)
        out[v] += share[k] * matrix[mesh->triangles[t].corner[k] * mesh->vertex_count + v];
    return;
  }
  fail_msg("no triangle holds the site");
}

double *mesh_definition(Arena *arena, const Mesh *mesh, double range, const Point *sites,
                        size_t count) {
  const size_t n = mesh->vertex_count;
  const double kappa_squared = 2 / (range * range);
  double *matrix = NEW(arena, double, (n * n)), *noise = NEW(arena, double, n);
  for (size_t t = 0; t < mesh->triangle_count; t++)
    for (size_t k = 0; k < 3; k++) {
      const double *a = corner(mesh, t, k), *b = corner(mesh, t, k + 1),
                   *c = corner(mesh, t, k + 2);
      const size_t own = (size_t)(a - mesh->xy) / 2, i = (size_t)(b - mesh->xy) / 2,
                   j = (size_t)(c - mesh->xy) / 2;
      const double p = mesh->triangles[t].in_barrier ? mesh->barrier_fraction : 1;
      const double angle = atan2(b[1] - a[1], b[0] - a[0]) - atan2(c[1] - a[1], c[0] - a[0]);
      const double bond = p * p * cos(angle) / fabs(sin(angle)) / 2;
      matrix[i * n + i] += bond, matrix[j * n + j] += bond;
      matrix[i * n + j] -= bond, matrix[j * n + i] -= bond;
      matrix[own * n + own] += kappa_squared * area_of(a, b, c) / 3;
      noise[own] += 4 * M_PI * kappa_squared * p * p * area_of(a, b, c) / 3;
    }
  const double *inverse = inverse_of(arena, n, matrix, NULL);
  double *rows = NEW(arena, double, (count * n)), *covariance = NEW(arena, double, (count * count));
  for (size_t i = 0; i < count; i++)
    interpolate(mesh, &sites[i], inverse, rows + i * n);
  for (size_t e = 0; e < count * count; e++)
    for (size_t v = 0; v < n; v++)
      covariance[e] += rows[e / count * n + v] * noise[v] * rows[e % count * n + v];
  return covariance;
}
