// Where the vertices of a mesh go: an equilateral lattice over the sites' convex hull, and round
// that, rings of ever wider spacing.
//
// A stored run makes its mesh again when it is opened, so these positions are part of its format.
#ifndef TGM_GRAPH_MESH_LAYOUT_H
#define TGM_GRAPH_MESH_LAYOUT_H

#include "src/graph/mesh/chart.h"

typedef struct MeshLayout {
  PlanarList hull; // anticlockwise from its lowest corner; two corners if the sites are in line
  double diameter; // of the hull
  double spacing;
  double margin;    // the last ring is at least so far from the hull,
  double most_away; // unless it would then be further than this
} MeshLayout;

// About how many there will be, at a cost that does not depend on that.
double layout_vertex_estimate(const MeshLayout *layout);
PlanarList layout_vertices(Arena *arena, const MeshLayout *layout);

#endif
