// Outlines as valid geometries of GEOS.
#ifndef TGM_GRAPH_POLYGON_SHAPES_H
#define TGM_GRAPH_POLYGON_SHAPES_H

#include "src/data/gis/map.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

// Given well-formed parts, a constructor of GEOS returns NULL only if memory has run out.
static inline GEOSGeometry *or_exhausted(Arena *arena, GEOSGeometry *shape) {
  if (!shape) arena_exhausted(arena);
  return shape;
}

// The caller destroys it. NULL if it has no area. If it had to be repaired, `defect` says why.
GEOSGeometry *outline_valid_shape(Arena *arena, GEOSContextHandle_t geos, const Outline *outline,
                                  const char **defect);

// A copy that is `shift` further east.
Outline outline_shifted(Arena *arena, const Outline *outline, double shift);

// For longitudes. A ring that steps from 179 to -179 and back is not one that goes round the globe:
// its western part is moved beyond 180. Returns whether any was.
bool outline_unwrap(Arena *arena, Outline *outline);

#endif
