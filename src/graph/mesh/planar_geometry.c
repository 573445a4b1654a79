// Hands points to GEOS, and reads back the corners of what it makes of them.
#include "src/graph/mesh/planar_geometry.h"

#include "src/graph/polygon_shapes.h"

#include <math.h>

// What GEOS has allocated, which is freed with an arena.
typedef struct GeosCall {
  GEOSContextHandle_t geos;
  GEOSGeometry *input, *output;
} GeosCall;

static void release(void *resource) {
  GeosCall *call = resource;
  if (call->input) GEOSGeom_destroy_r(call->geos, call->input);
  if (call->output) GEOSGeom_destroy_r(call->geos, call->output);
  GEOS_finish_r(call->geos);
}

// The points go in as one line, which is the cheapest geometry. It is closed, to have two of them.
static GeosCall *call_on(Arena *arena, const PlanarList *points) {
  GeosCall *call = NEW(arena, GeosCall, 1);
  double *xy = NEW(arena, double, 2 * (points->count + 1));
  for (size_t i = 0; i <= points->count; i++)
    xy[2 * i] = points->items[i % points->count].x,
           xy[2 * i + 1] = points->items[i % points->count].y;
  if (!(call->geos = GEOS_init_r())) arena_exhausted(arena);
  arena_defer(arena, release, call);
  GEOSCoordSequence *line =
      GEOSCoordSeq_copyFromBuffer_r(call->geos, xy, (unsigned)points->count + 1, 0, 0);
  call->input = or_exhausted(arena, line ? GEOSGeom_createLineString_r(call->geos, line) : NULL);
  return call;
}

// Of a point, a line or a polygon.
static void add_corners(Arena *arena, GEOSContextHandle_t geos, const GEOSGeometry *shape,
                        PlanarList *corners) {
  const bool closed = GEOSGeomTypeId_r(geos, shape) == GEOS_POLYGON;
  const GEOSCoordSequence *sequence =
      GEOSGeom_getCoordSeq_r(geos, closed ? GEOSGetExteriorRing_r(geos, shape) : shape);
  unsigned count = 0;
  if (!sequence || !GEOSCoordSeq_getSize_r(geos, sequence, &count)) arena_exhausted(arena);
  for (unsigned k = 0; k + closed < count; k++) {
    Planar corner = {0};
    GEOSCoordSeq_getXY_r(geos, sequence, k, &corner.x, &corner.y);
    PUSH(arena, *corners, corner);
  }
}

PlanarList convex_hull(Arena *arena, const PlanarList *points) {
  Arena *scratch = arena_child(arena);
  GeosCall *call = call_on(scratch, points);
  call->output = or_exhausted(scratch, GEOSConvexHull_r(call->geos, call->input));
  PlanarList clockwise = {0}, hull = {0};
  GEOSNormalize_r(call->geos, call->output);
  add_corners(arena, call->geos, call->output, &clockwise);
  arena_free(scratch);
  size_t lowest = 0;
  for (size_t k = 1; k < clockwise.count; k++) {
    const Planar corner = clockwise.items[k], best = clockwise.items[lowest];
    if (corner.y < best.y || (corner.y == best.y && corner.x < best.x)) lowest = k;
  }
  for (size_t k = clockwise.count; k > 0; k--)
    PUSH(arena, hull, clockwise.items[(lowest + k) % clockwise.count]);
  return hull;
}

// Rounding can make a triangle of three points in line on the boundary.
static bool is_sliver(const Planar *corner) {
  const double ax = corner[1].x - corner[0].x, ay = corner[1].y - corner[0].y;
  const double bx = corner[2].x - corner[0].x, by = corner[2].y - corner[0].y;
  return fabs(ax * by - ay * bx) < 1e-6 * (ax * ax + ay * ay + bx * bx + by * by);
}

PlanarList delaunay_triangles(Arena *arena, const PlanarList *points) {
  Arena *scratch = arena_child(arena);
  GeosCall *call = call_on(scratch, points);
  call->output = GEOSDelaunayTriangulation_r(call->geos, call->input, 0, 0);
  PlanarList corners = {0};
  for (int t = 0; call->output && t < GEOSGetNumGeometries_r(call->geos, call->output); t++) {
    add_corners(arena, call->geos, GEOSGetGeometryN_r(call->geos, call->output, t), &corners);
    if (is_sliver(corners.items + corners.count - 3)) corners.count -= 3;
  }
  arena_free(scratch);
  return corners;
}
