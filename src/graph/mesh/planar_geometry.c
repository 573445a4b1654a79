// Hands points to GEOS, and reads back the corners of what it makes of them.
#include "src/graph/mesh/planar_geometry.h"

#include "src/graph/mesh/geos_scope.h"

#include <math.h>

enum { INPUT, OUTPUT };

// The points go in as one line, which is the cheapest geometry.
static GeosScope *call_on(Arena *arena, const PlanarList *points) {
  double *xy = NEW(arena, double, 2 * points->count);
  for (size_t i = 0; i < points->count; i++)
    xy[2 * i] = points->items[i].x, xy[2 * i + 1] = points->items[i].y;
  GeosScope *call = geos_scope_new(arena);
  call->shapes[INPUT] = geos_path(arena, call->geos, xy, points->count);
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
  GeosScope *call = call_on(scratch, points);
  call->shapes[OUTPUT] = or_exhausted(scratch, GEOSConvexHull_r(call->geos, call->shapes[INPUT]));
  PlanarList clockwise = {0}, hull = {0};
  GEOSNormalize_r(call->geos, call->shapes[OUTPUT]);
  add_corners(arena, call->geos, call->shapes[OUTPUT], &clockwise);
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
  GeosScope *call = call_on(scratch, points);
  call->shapes[OUTPUT] = GEOSDelaunayTriangulation_r(call->geos, call->shapes[INPUT], 0, 0);
  PlanarList corners = {0};
  for (int t = 0;
       call->shapes[OUTPUT] && t < GEOSGetNumGeometries_r(call->geos, call->shapes[OUTPUT]); t++) {
    add_corners(arena, call->geos, GEOSGetGeometryN_r(call->geos, call->shapes[OUTPUT], t),
                &corners);
    if (corners.count >= 3 && is_sliver(corners.items + corners.count - 3)) corners.count -= 3;
  }
  arena_free(scratch);
  return corners;
}
