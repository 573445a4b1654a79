// What users are told of a mesh that a covariance was laid on.
#ifndef TGM_GRAPH_MESH_MESH_TEXT_H
#define TGM_GRAPH_MESH_MESH_TEXT_H

#include "runtime/field/mesh.h"

// "659 vertices, with edges of 10 at the sites and a margin of 303"
const char *mesh_describe(Arena *arena, const Mesh *mesh);

// Why the mesh is too coarse or too narrow for a range, and what to do; or NULL, as for NaN.
const char *mesh_misfit(Arena *arena, const Mesh *mesh, double range);

#endif
