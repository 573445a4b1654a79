// Finds each site in a mesh, and lays the Matern process on its vertices.
#include "src/builtins/mesh_covariance.h"

#include "runtime/field/mesh_field.h"
#include "runtime/field/point_tree.h"
#include "src/builtins/coordinates.h"
#include "src/builtins/interpolation.h"
#include "src/builtins/units.h"
#include "src/graph/mesh/mesh_text.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

// The first row at a site, or else the coordinates in the model.
static Span site_span(const CompileContext *ctx, const Value *points, size_t site) {
  const Index *at_row = points->shape.axes[0]->at_row;
  for (size_t row = 0; at_row && row < ctx->rows->table.row_count; row++)
    if (at_row[row] == site) return row_span(ctx->rows, NULL, row);
  return points->span;
}

static void *refuse_site(CompileContext *ctx, const Value *given, const Mesh *mesh,
                         const Value *points, size_t site) {
  double low[] = {INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY};
  for (size_t k = 0; k < 2 * mesh->vertex_count; k++)
    low[k % 2] = fmin(low[k % 2], mesh->xy[k]), high[k % 2] = fmax(high[k % 2], mesh->xy[k]);
  error_null(ctx, given->span,
             "the site %s is outside this mesh, which lies within %.6g to %.6g and %.6g to %.6g: "
             "check the order and the units of its coordinates, or fit with a mesh that covers it",
             dimension_label(ctx, points->shape.axes[0], site), low[0], high[0], low[1], high[1]);
  note(ctx, site_span(ctx, points, site), "the site is given here");
  return NULL;
}

// Sets what a mesh records of its fitted sites.
static void measure(Arena *arena, Mesh *mesh, const PointList *sites) {
  Arena *scratch = arena_child(arena);
  const MeshLocation location = mesh_locate(scratch, mesh, sites->items, sites->count);
  double *edge = NEW(scratch, double, sites->count);
  for (size_t i = 0; i < sites->count; i++)
    edge[i] = mesh_triangle_shape(mesh, location.triangle[i]).longest;
  mesh->spacing = gsl_stats_median(edge, 1, sites->count);
  mesh->extent = points_extent(sites->items, sites->count);
  mesh->margin = INFINITY;
  const Sparse edges = mesh_edges(scratch, mesh);
  const PointTree *tree = point_tree_new(scratch, sites->items, sites->count);
  for (size_t e = 0; e < pattern_entries(&edges.pattern); e++) {
    if (edges.value[e] > 1) continue;
    const Point vertex = mesh_vertex(mesh, edges.pattern.column[e]);
    Neighbour nearest = {0};
    point_tree_nearest(tree, &vertex, sites->count, 1, &nearest);
    mesh->margin = fmin(mesh->margin, sqrt(nearest.squared));
  }
  arena_free(scratch);
}

typedef struct SiteTally {
  size_t count, first;
} SiteTally;

static void warn_of_sites(CompileContext *ctx, const Mesh *mesh, const Value *points,
                          const MeshLocation *location) {
  // A site by a coast may be in a triangle of the barrier, but that has a corner on the water.
  bool *is_open = NEW(ctx->arena, bool, mesh->vertex_count);
  for (size_t c = 0; c < 3 * mesh->triangle_count; c++)
    is_open[mesh->triangles[c / 3].corner[c % 3]] |= !mesh->triangles[c / 3].in_barrier;
  SiteTally coarse = {0}, inland = {0};
  for (size_t i = points->points->count; i-- > 0;) {
    const Index *corner = mesh->triangles[location->triangle[i]].corner;
    if (!is_open[corner[0]] && !is_open[corner[1]] && !is_open[corner[2]])
      inland = (SiteTally){inland.count + 1, i};
    if (mesh_triangle_shape(mesh, location->triangle[i]).longest > 3 * mesh->spacing)
      coarse = (SiteTally){coarse.count + 1, i};
  }
  if (coarse.count > 0)
    warn(ctx, site_span(ctx, points, coarse.first),
         "the mesh's edges are over three times their usual %.3g at this site (%zu in all), so the "
         "field is too smooth and too certain there: fit with a mesh that is fine there too",
         mesh->spacing, coarse.count);
  if (inland.count > 0)
    warn(
        ctx, site_span(ctx, points, inland.first),
        "this site is inside the barrier (%zu in all), where the field is mere noise: the polygons "
        "must be what the field goes round, such as the land; a narrow inlet needs a finer mesh",
        inland.count);
}

static void describe(CompileContext *ctx, const Mesh *mesh, size_t sites) {
  account_add(ctx, "matern_cov on %zu sites, which span %.4g%s: finite elements, on a mesh of %s",
              sites, mesh->extent, mesh->lonlat ? " km" : "", mesh_describe(ctx->arena, mesh));
  account_add(ctx, "distances are in %s", mesh->lonlat ? "km" : "the unit of the coordinates");
}

static const Value *structure_value(const Call *call, const Dimension *nodes,
                                    const StructureValue *laid) {
  Value *value = value_new(call->ctx, VALUE_STRUCTURE, call->span);
  value->shape = shape_vector(nodes);
  value->structure = COPY(call->ctx->arena, StructureValue, laid, 1);
  return value;
}

static const Value *on_vertices(const Call *call, const Mesh *mesh, const Value *range) {
  CompileContext *ctx = call->ctx;
  Dimension *vertices = dimension_as_nodes(ctx, dimension_positions(ctx, mesh->vertex_count));
  vertices->name = "vertex";
  StructureValue laid = {.theta = range->node};
  // Fields are costly to set up, and an attempt that will be thrown away reads none.
  if (!ctx->stale)
    laid.field = mesh_field(ctx->arena, mesh), laid.structure = laid.field->structure;
  return structure_value(call, vertices, &laid);
}

// Independent copies are the product with an identity.
static const Value *copied(const Call *call, const Value *structure, const Value *by) {
  const Sites copies = {.count = by->levels->length};
  const StructureValue identity = {structure_named("iid"),
                                   COPY(call->ctx->arena, Sites, &copies, 1), .copy_count = 1};
  return interpolated_product(
      call, structure_value(call, dimension_as_nodes(call->ctx, by->levels), &identity), structure);
}

const Value *covariance_on_mesh(const Call *call, const Value *given, const Value *points,
                                const Value *range, const Value *by) {
  CompileContext *ctx = call->ctx;
  Mesh *mesh = COPY(ctx->arena, Mesh, given->mesh, 1);
  mesh->lonlat = points->points->dimensions == POINT_AXES;
  const PointList sites = points_listed(ctx, points, false),
                  fitted = points_listed(ctx, points, true);
  const MeshLocation location = mesh_locate(ctx->arena, mesh, sites.items, sites.count);
  if (location.outside != NO_INDEX) return refuse_site(ctx, given, mesh, points, location.outside);
  measure(ctx->arena, mesh, &fitted);
  warn_of_sites(ctx, mesh, points, &location);
  describe(ctx, mesh, fitted.count);
  warn_of_range_on_mesh(ctx, mesh, range);
  const MeshInterpolation interpolation = {on_vertices(call, mesh, range),
                                           .weights = location.weights};
  const Value *structure = interpolated_structure(ctx, points->shape, &interpolation);
  return by ? copied(call, structure, by) : structure;
}
