// Finite elements for the Matern process (Lindgren, Rue and Lindstrom 2011), with barriers (Bakka
// et al. 2019).
//
// Let p be the range in a triangle over `range`: 1, except in a barrier. The process solves
//   u - div(p^2 grad u) / kappa^2 = p sqrt(4 pi) / kappa * white noise,   kappa^2 = 2 / range^2,
// with no flow across the boundary. Let C hold a third of the area round each vertex, D the same
// weighted by p^2, and G the stiffness matrix weighted by p^2. Then
//   Q = (kappa^2 C + G) D^-1 (kappa^2 C + G) / (4 pi kappa^2).
#include "runtime/field/mesh_field.h"

#include "runtime/field/method.h"

#include <math.h>

// Q = c_0 C D^-1 C + c_1 (C D^-1 G + G D^-1 C) + c_2 G D^-1 G
static bool coefficients(const StructureCall *call, double *out) {
  const double kappa_squared = 2 / (call->theta[0] * call->theta[0]);
  out[0] = kappa_squared / (4 * M_PI);
  out[1] = 1 / (4 * M_PI);
  out[2] = 1 / (4 * M_PI * kappa_squared);
  return isfinite(out[0]) && isfinite(out[2]);
}

static void reverse(const StructureCall *call, const double *out_adjoint, double *theta_adjoint) {
  double c[3];
  (void)coefficients(call, c);
  theta_adjoint[0] += 2 * (c[2] * out_adjoint[2] - c[0] * out_adjoint[0]) / call->theta[0];
}

static const Structure mesh_structure = {
    .name = "matern_cov",
    .layout = NODES_GRAPH,
    .parameter_count = 1,
    .parameters = {{"range", RANK_SCALAR, 0, INFINITY}},
    .coefficients = coefficients,
    .coefficients_reverse = reverse,
};

typedef struct Elements {
  double *mass, *noise; // the diagonals of C and D
  Sparse stiffness;
} Elements;

static Elements assemble(Arena *arena, const Mesh *mesh) {
  const size_t n = mesh->vertex_count;
  Elements elements = {NEW(arena, double, n), .noise = NEW(arena, double, n)};
  Triplet *entries = NEW(arena, Triplet, 9 * mesh->triangle_count), *next = entries;
  for (size_t t = 0; t < mesh->triangle_count; t++) {
    const Index *corner = mesh->triangles[t].corner;
    const TriangleShape shape = mesh_triangle_shape(mesh, t);
    const double p = mesh->triangles[t].in_barrier ? mesh->barrier_fraction : 1;
    for (size_t a = 0; a < 3; a++) {
      elements.mass[corner[a]] += shape.area / 3;
      elements.noise[corner[a]] += p * p * shape.area / 3;
      for (size_t b = 0; b < 3; b++)
        *next++ = (Triplet){corner[a], corner[b],
                            p * p * point_dot(&shape.edge[a], &shape.edge[b]) / (4 * shape.area)};
    }
  }
  elements.stiffness = sparse_from_triplets(arena, n, n, entries, 9 * mesh->triangle_count);
  return elements;
}

static void add_terms(Basis *basis, const Elements *elements) {
  const Pattern *pattern = &elements->stiffness.pattern;
  const double *g = elements->stiffness.value;
  for (size_t i = 0; i < pattern->rows; i++) {
    const double c = elements->mass[i], d = elements->noise[i];
    basis_add(basis, 0, i, i, c * c / d);
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++) {
      basis_add(basis, 1, i, pattern->column[e], c * g[e] / d);
      basis_add(basis, 1, pattern->column[e], i, c * g[e] / d);
      for (Index f = pattern->start[i]; f < pattern->start[i + 1]; f++)
        basis_add(basis, 2, pattern->column[e], pattern->column[f], g[e] * g[f] / d);
    }
  }
}

const Field *mesh_field(Arena *arena, const Mesh *mesh) {
  const size_t n = mesh->vertex_count;
  Field field = {.structure = &mesh_structure,
                 .mesh = mesh,
                 .size = n,
                 .theta_count = 1,
                 .coefficient_count = 3,
                 .rank = n,
                 .constraints = {{0, n, NEW(arena, Index, 1), NULL}, NULL},
                 .costly_log_det = true,
                 .costly_log_sd = true,
                 .detail = NEW(arena, struct FieldDetail, 1)};
  Basis basis = {.arena = arena_child(arena)};
  const Elements elements = assemble(basis.arena, mesh);
  add_terms(&basis, &elements);
  field.detail->precision =
      precision_new(arena, n, field.coefficient_count, basis.terms.items, basis.terms.count);
  arena_free(basis.arena);
  field.pattern = *precision_pattern(field.detail->precision);
  field.detail->method = &factored_method;
  field.detail->method->prepare(arena, &field, &(FieldRequest){0});
  return COPY(arena, Field, &field, 1);
}

const Mesh *field_mesh(const Field *field, size_t *position) {
  if (!field || !field->factors[0]) return field ? field->mesh : NULL;
  const bool in_first = field_mesh(field->factors[0], NULL) != NULL;
  if (position && !in_first) *position += field->factors[0]->theta_count;
  return field_mesh(field->factors[!in_first], position);
}
