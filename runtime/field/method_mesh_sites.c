// The variances of a mesh's field at its sites: a' Q^-1 a, for each site's weights a. The corners
// of a triangle are neighbours in Q, so the selected inverse has all that this needs.
#include "runtime/field/mesh_field.h"
#include "runtime/field/method.h"
#include "runtime/math/vector.h"

#include <math.h>

typedef struct MeshSites {
  const Field *vertices;
  Sparse pairs; // takes the entries of Q^-1 to the variances
} MeshSites;

typedef struct MeshSitesWork {
  FieldWork *vertices;
  Cholesky *factor;
  double *entries, *shifted;
} MeshSitesWork;

static const MeshSitesWork *own_work(FieldWork *work) {
  if (work->mesh_sites) return work->mesh_sites;
  const Field *vertices = work->field->detail->mesh_sites->vertices;
  const MeshSitesWork made = {field_work_new(work->arena, vertices),
                              cholesky_new(work->arena, vertices->detail->plan),
                              NEW(work->arena, double, pattern_entries(&vertices->pattern)),
                              NEW(work->arena, double, work->field->size)};
  work->mesh_sites = COPY(work->arena, MeshSitesWork, &made, 1);
  return work->mesh_sites;
}

static bool log_sd_at(FieldWork *work, double range, double *out) {
  const MeshSites *sites = work->field->detail->mesh_sites;
  const MeshSitesWork *own = own_work(work);
  if (!field_work_move(own->vertices, &range)) return false;
  field_precision(sites->vertices, own->vertices->coefficients, own->entries);
  if (!cholesky_factor(own->factor, own->entries)) return false;
  cholesky_selected_inverse(own->factor, own->entries);
  for (size_t i = 0; i < work->field->size; i++)
    out[i] = log(sparse_row_product(&sites->pairs, i, own->entries)) / 2;
  return true;
}

static bool log_sd(FieldWork *work, double *out) {
  return log_sd_at(work, work->theta[0], out);
}

// By a central difference.
static bool log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  for (int side = -1; side <= 1; side += 2) {
    const double step = side * 1e-4 * work->theta[0];
    double *shifted = own_work(work)->shifted;
    if (!log_sd_at(work, work->theta[0] + step, shifted)) return false;
    theta_adjoint[0] += vector_dot(work->field->size, out_adjoint, shifted) / (2 * step);
  }
  return true;
}

static const Method mesh_sites_method = {.log_sd = log_sd, .log_sd_reverse = log_sd_reverse};

static Sparse pair_weights(Arena *arena, const Pattern *precision, const Sparse *weights) {
  const Pattern *own = &weights->pattern;
  Arena *scratch = arena_child(arena);
  TripletList pairs = {0};
  for (Index i = 0; i < own->rows; i++)
    for (Index e = own->start[i]; e < own->start[i + 1]; e++)
      for (Index f = own->start[i]; f <= e; f++)
        PUSH(scratch, pairs,
             {i, pattern_find(precision, own->column[e], own->column[f]),
              (e == f ? 1 : 2) * weights->value[e] * weights->value[f]});
  const Sparse matrix =
      sparse_from_triplets(arena, own->rows, pattern_entries(precision), pairs.items, pairs.count);
  arena_free(scratch);
  return matrix;
}

const Field *mesh_field_at_sites(Arena *arena, const Field *field, const Sparse *weights) {
  const MeshSites sites = {field, pair_weights(arena, &field->pattern, weights)};
  const struct FieldDetail detail = {.method = &mesh_sites_method,
                                     .mesh_sites = COPY(arena, MeshSites, &sites, 1)};
  const Field at_sites = {.structure = field->structure,
                          .size = weights->pattern.rows,
                          .theta_count = field->theta_count,
                          .coefficient_count = field->coefficient_count,
                          .costly_log_sd = true,
                          .detail = COPY(arena, struct FieldDetail, &detail, 1)};
  return COPY(arena, Field, &at_sites, 1);
}
