// Marks the triangles of a mesh that lie in a barrier, or that a narrow one cuts across.
#include "src/graph/mesh/barrier.h"

#include "src/graph/mesh/geos_scope.h"

#include <math.h>

// The scope's shapes: all the polygons, and those long enough to part a mesh however thin they are.
enum { ALL, LONG };

typedef struct Barrier {
  Arena *arena;
  GeosScope *scope;
  bool lonlat;
  double low[2], high[2]; // the box that holds it
} Barrier;

// In the user's coordinates, and so in degrees on the globe.
static double shortest_edge(const Mesh *mesh) {
  double shortest = INFINITY;
  for (size_t t = 0; t < mesh->triangle_count; t++) {
    const Index *corner = mesh->triangles[t].corner;
    const double *a = mesh->xy + 2 * (size_t)corner[0], *b = mesh->xy + 2 * (size_t)corner[1];
    shortest = fmin(shortest, hypot(a[0] - b[0], a[1] - b[1]));
  }
  return shortest;
}

// Neighbouring polygons are merged first, so that a coast of small parishes counts as long.
static bool merge_polygons(Barrier *barrier, const Features *features, double long_enough) {
  GeosScope *scope = barrier->scope;
  GEOSContextHandle_t geos = scope->geos;
  GEOSGeometry **parts = NEW(barrier->arena, GEOSGeometry *, features->count);
  unsigned count = 0;
  for (size_t f = 0; f < features->count; f++) {
    const char *defect = NULL;
    parts[count] = outline_valid_shape(barrier->arena, geos, &features->outlines[f], &defect);
    count += parts[count] != NULL;
  }
  GEOSGeometry *all = or_exhausted(
      barrier->arena, GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, parts, count));
  scope->shapes[ALL] = GEOSUnaryUnion_r(geos, all);
  GEOSGeom_destroy_r(geos, all);
  double *low = barrier->low, *high = barrier->high;
  if (!scope->shapes[ALL] ||
      !GEOSGeom_getExtent_r(geos, scope->shapes[ALL], &low[0], &low[1], &high[0], &high[1]))
    return false;

  const int pieces = GEOSGetNumGeometries_r(geos, scope->shapes[ALL]);
  parts = NEW(barrier->arena, GEOSGeometry *, (size_t)pieces);
  count = 0;
  for (int k = 0; k < pieces; k++) {
    const GEOSGeometry *piece = GEOSGetGeometryN_r(geos, scope->shapes[ALL], k);
    double box[4];
    if (GEOSGeomTypeId_r(geos, piece) == GEOS_POLYGON &&
        GEOSGeom_getExtent_r(geos, piece, &box[0], &box[1], &box[2], &box[3]) &&
        hypot(box[2] - box[0], box[3] - box[1]) >= long_enough)
      parts[count++] = or_exhausted(barrier->arena, GEOSGeom_clone_r(geos, piece));
  }
  scope->shapes[LONG] = or_exhausted(
      barrier->arena, GEOSGeom_createCollection_r(geos, GEOS_MULTIPOLYGON, parts, count));
  for (size_t k = ALL; k <= LONG; k++)
    if (!(scope->prepared[k] = GEOSPrepare_r(geos, scope->shapes[k]))) return false;
  return true;
}

// Of a point, or of the line between two.
static bool meets(const Barrier *barrier, size_t which, const double *xy, size_t count) {
  GEOSContextHandle_t geos = barrier->scope->geos;
  GEOSGeometry *path = geos_path(barrier->arena, geos, xy, count);
  const bool met = GEOSPreparedIntersects_r(geos, barrier->scope->prepared[which], path) == 1;
  GEOSGeom_destroy_r(geos, path);
  return met;
}

// A vertex would carry the process across a barrier that is narrower than the mesh. So a triangle
// is shut if land lies between its centre and the water at, or just beyond, one of its corners.
static bool is_shut(const Barrier *barrier, const Mesh *mesh, const MeshTriangle *triangle) {
  double corner[3][2], path[4] = {0};
  for (size_t k = 0; k < 3; k++) {
    const double *xy = mesh->xy + 2 * (size_t)triangle->corner[k];
    const double near = k > 0 ? corner[0][0] : (barrier->low[0] + barrier->high[0]) / 2;
    corner[k][0] = barrier->lonlat ? near + remainder(xy[0] - near, 360) : xy[0];
    corner[k][1] = xy[1];
    path[0] += corner[k][0] / 3, path[1] += corner[k][1] / 3;
  }
  if (meets(barrier, ALL, path, 1)) return true;
  for (size_t k = 0; k < 3; k++) {
    const double reach = meets(barrier, LONG, corner[k], 1) ? 2 : 1;
    for (size_t axis = 0; axis < 2; axis++)
      path[2 + axis] = path[axis] + reach * (corner[k][axis] - path[axis]);
    if (!meets(barrier, LONG, path + 2, 1) && meets(barrier, LONG, path, 2)) return true;
  }
  return false;
}

static bool mark_triangles(Inputs *inputs, Barrier *barrier, const Features *features, Span span,
                           Mesh *mesh) {
  if (!merge_polygons(barrier, features, 3 * shortest_edge(mesh))) {
    report_error(inputs->messages, features->span,
                 "these polygons have no area, or cannot be merged: repair them in a GIS");
    return false;
  }
  MeshTriangle *triangles =
      COPY(inputs->arena, MeshTriangle, mesh->triangles, mesh->triangle_count);
  bool any = false;
  for (size_t t = 0; t < mesh->triangle_count; t++) {
    triangles[t].in_barrier |= is_shut(barrier, mesh, &triangles[t]);
    any |= triangles[t].in_barrier;
  }
  mesh->triangles = triangles;
  if (!any)
    report_error(
        inputs->messages, span,
        "this barrier, which covers %.6g to %.6g by %.6g to %.6g, holds no triangle of the "
        "mesh: give it in the coordinates and the units of the sites, or narrow the spacing",
        barrier->low[0], barrier->high[0], barrier->low[1], barrier->high[1]);
  return any;
}

bool mesh_add_barrier(Inputs *inputs, const InputFile *file, Span span, Mesh *mesh) {
  if (!file_is_map(inputs->arena, file)) {
    report_error(inputs->messages, span,
                 "%s is not a map: a barrier is polygons, in GeoJSON, a GeoPackage or a shapefile",
                 file->name);
    return false;
  }
  const Features *features = features_read(inputs, file, ONLY_POLYGON_LAYER);
  if (!features || !features_are_polygons(features)) return false;
  Arena *scratch = arena_child(inputs->arena);
  Barrier barrier = {scratch, geos_scope_new(scratch), .lonlat = mesh->lonlat};
  const bool marked = mark_triangles(inputs, &barrier, features, span, mesh);
  arena_free(scratch);
  return marked;
}
