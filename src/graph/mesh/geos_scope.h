// A context of GEOS, and the geometries made in it, which are freed with an arena.
#ifndef TGM_GRAPH_MESH_GEOS_SCOPE_H
#define TGM_GRAPH_MESH_GEOS_SCOPE_H

#include "src/graph/polygon_shapes.h"

typedef struct GeosScope {
  GEOSContextHandle_t geos;
  GEOSGeometry *shapes[2]; // each may be NULL
  const GEOSPreparedGeometry *prepared[2];
} GeosScope;

static inline void geos_scope_release(void *resource) {
  GeosScope *scope = resource;
  for (size_t k = 0; k < COUNT_OF(scope->shapes); k++) {
    if (scope->prepared[k]) GEOSPreparedGeom_destroy_r(scope->geos, scope->prepared[k]);
    if (scope->shapes[k]) GEOSGeom_destroy_r(scope->geos, scope->shapes[k]);
  }
  GEOS_finish_r(scope->geos);
}

static inline GeosScope *geos_scope_new(Arena *arena) {
  GeosScope *scope = NEW(arena, GeosScope, 1);
  if (!(scope->geos = GEOS_init_r())) arena_exhausted(arena);
  arena_defer(arena, geos_scope_release, scope);
  return scope;
}

// The line through `count` points, or the point if there is one. The caller destroys it.
static inline GEOSGeometry *geos_path(Arena *arena, GEOSContextHandle_t geos, const double *xy,
                                      size_t count) {
  GEOSCoordSequence *points = GEOSCoordSeq_copyFromBuffer_r(geos, xy, (unsigned)count, 0, 0);
  if (!points) arena_exhausted(arena);
  return or_exhausted(arena, count == 1 ? GEOSGeom_createPoint_r(geos, points)
                                        : GEOSGeom_createLineString_r(geos, points));
}

#endif
