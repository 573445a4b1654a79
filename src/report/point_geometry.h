// A map whose sites are the distinct places of some rows.
#ifndef TGM_REPORT_POINT_GEOMETRY_H
#define TGM_REPORT_POINT_GEOMETRY_H

#include "src/report/map_geometry.h"

// There is a point for each row. Past `most_shapes` sites, it is drawn as a raster. The rows are
// all in one panel, unless `time`, which may be NULL, gives them each theirs.
MapGeometry geometry_of_points(Arena *arena, const Points *points, const Column *time,
                               size_t most_shapes, Outlines backdrop);

#endif
