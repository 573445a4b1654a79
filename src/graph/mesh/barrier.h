// Land, or whatever else a process must go round, as the polygons of a map.
#ifndef TGM_GRAPH_MESH_BARRIER_H
#define TGM_GRAPH_MESH_BARRIER_H

#include "runtime/field/mesh.h"
#include "src/data/gis/map.h"

// Gives the mesh new triangles, marked where they are in the barrier. On failure: errors, and
// false.
bool mesh_add_barrier(Inputs *inputs, const InputFile *file, Span span, Mesh *mesh);

#endif
