// Judges a model's meshes by the ranges that a fit or a run has estimated.
#ifndef TGM_LINT_MESHES_H
#define TGM_LINT_MESHES_H

#include "runtime/field/mesh.h"
#include "src/compile/compile.h"

// An element of a quantity that is the range of a field on a mesh.
typedef struct MeshRange {
  const Mesh *mesh;
  const Quantity *quantity;
  size_t element;
} MeshRange;
typedef LIST(MeshRange) MeshRanges;

// Each element once.
MeshRanges mesh_ranges(Arena *arena, const Compiled *compiled);

// "range is about 2.1, and the mesh is too coarse for that: ..."; or NULL if the mesh suits it.
const char *mesh_range_warning(Arena *arena, const MeshRange *range, double estimate);

#endif
