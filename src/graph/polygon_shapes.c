// Closes open rings, repairs invalid polygons, and moves outlines across the 180th meridian.
#include "src/graph/polygon_shapes.h"

#include <math.h>
#include <string.h>

enum { SMALLEST_RING = 4 };

// NULL if it has too few points.
static GEOSGeometry *ring_shape(Arena *scratch, GEOSContextHandle_t geos, Ring ring,
                                const char **defect) {
  const double *last = ring.count > 0 ? ring.xy + 2 * (ring.count - 1) : NULL;
  if (last && (last[0] != ring.xy[0] || last[1] != ring.xy[1])) {
    double *closed = NEW(scratch, double, 2 * (ring.count + 1));
    memcpy(closed, ring.xy, 2 * ring.count * sizeof(double));
    memcpy(closed + 2 * ring.count, ring.xy, 2 * sizeof(double));
    ring = (Ring){.count = ring.count + 1, .xy = closed};
    *defect = "Ring is not closed";
  }
  if (ring.count < SMALLEST_RING) {
    *defect = "Too few points in a ring";
    return NULL;
  }
  GEOSCoordSequence *points =
      GEOSCoordSeq_copyFromBuffer_r(geos, ring.xy, (unsigned)ring.count, 0, 0);
  return or_exhausted(scratch, points ? GEOSGeom_createLinearRing_r(geos, points) : NULL);
}

static GEOSGeometry *outline_shape(Arena *arena, GEOSContextHandle_t geos, const Outline *outline,
                                   const char **defect) {
  Arena *scratch = arena_child(arena);
  GEOSGeometry **polygons = NEW(scratch, GEOSGeometry *, outline->count);
  GEOSGeometry **holes = NEW(scratch, GEOSGeometry *, outline->count);
  unsigned polygon_count = 0;
  for (size_t r = 0; r < outline->count;) {
    GEOSGeometry *shell = ring_shape(scratch, geos, outline->items[r++], defect);
    unsigned hole_count = 0;
    for (; r < outline->count && outline->items[r].is_hole; r++)
      if (shell && (holes[hole_count] = ring_shape(scratch, geos, outline->items[r], defect)))
        hole_count++;
    if (shell)
      polygons[polygon_count++] =
          or_exhausted(arena, GEOSGeom_createPolygon_r(geos, shell, holes, hole_count));
  }
  GEOSGeometry *shape =
      GEOSGeom_createCollection_r(geos, GEOS_MULTIPOLYGON, polygons, polygon_count);
  arena_free(scratch);
  return or_exhausted(arena, shape);
}

GEOSGeometry *outline_valid_shape(Arena *arena, GEOSContextHandle_t geos, const Outline *outline,
                                  const char **defect) {
  GEOSGeometry *shape = outline_shape(arena, geos, outline, defect);
  char *reason = NULL;
  if (GEOSisValidDetail_r(geos, shape, 0, &reason, NULL) != 1) {
    GEOSMakeValidParams *how = GEOSMakeValidParams_create_r(geos);
    GEOSMakeValidParams_setMethod_r(geos, how, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(geos, how, 0);
    GEOSGeometry *repaired = GEOSMakeValidWithParams_r(geos, shape, how);
    GEOSMakeValidParams_destroy_r(geos, how);
    if (!repaired) repaired = GEOSBoundary_r(geos, shape); // its rings can still touch
    GEOSGeom_destroy_r(geos, shape);
    shape = repaired;
    *defect = arena_format(arena, "%s", reason ? reason : "Invalid");
  }
  GEOSFree_r(geos, reason);
  if (!shape || !GEOSisEmpty_r(geos, shape)) return shape;
  GEOSGeom_destroy_r(geos, shape);
  return NULL;
}

// Moves the points whose x is below `limit`.
static Ring ring_shifted(Arena *arena, Ring ring, double shift, double limit) {
  double *xy = COPY(arena, double, ring.xy, 2 * ring.count);
  for (size_t p = 0; p < ring.count; p++)
    if (xy[2 * p] < limit) xy[2 * p] += shift;
  return (Ring){ring.count, xy, ring.is_hole};
}

Outline outline_shifted(Arena *arena, const Outline *outline, double shift) {
  Outline shifted = {0};
  for (size_t r = 0; r < outline->count; r++)
    PUSH(arena, shifted, ring_shifted(arena, outline->items[r], shift, INFINITY));
  return shifted;
}

// A step of the whole 360 degrees is the edge of the map, as along the south of Antarctica.
static bool steps_over_180(const Ring *ring) {
  size_t steps = 0;
  for (size_t p = 0; p < ring->count; p++) {
    const double x = ring->xy[2 * p], step = fabs(x - ring->xy[2 * ((p + 1) % ring->count)]);
    if (fabs(x) < 90 || fabs(x) > 180) return false;
    steps += step > 270 && step < 360;
  }
  return steps > 0;
}

bool outline_unwrap(Arena *arena, Outline *outline) {
  bool crosses = false;
  for (size_t r = 0; r < outline->count; r++)
    crosses |= steps_over_180(&outline->items[r]);
  if (!crosses) return false;
  outline->items = COPY(arena, Ring, outline->items, outline->count);
  for (size_t r = 0; r < outline->count; r++)
    outline->items[r] = ring_shifted(arena, outline->items[r], 360, 0);
  return true;
}
