// Convex hulls and Delaunay triangulations, from GEOS.
#ifndef TGM_GRAPH_MESH_PLANAR_GEOMETRY_H
#define TGM_GRAPH_MESH_PLANAR_GEOMETRY_H

#include "src/graph/mesh/chart.h"

// Anticlockwise from the lowest corner. Points in a line give two corners, and equal points one.
PlanarList convex_hull(Arena *arena, const PlanarList *points);

// Three corners for each triangle that has an area; none at all if GEOS fails.
PlanarList delaunay_triangles(Arena *arena, const PlanarList *points);

#endif
