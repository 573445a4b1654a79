// The Matern process of smoothness 1 on a mesh. Its theta is the range, as matern_cov has it.
#ifndef TGM_FIELD_MESH_FIELD_H
#define TGM_FIELD_MESH_FIELD_H

#include "runtime/field/field.h"
#include "runtime/field/mesh.h"

// The values at the vertices. Their variances tend to 1 as the mesh is refined and widened.
const Field *mesh_field(Arena *arena, const Mesh *mesh);

// Those values interpolated by `weights`, from mesh_locate. They have no precision, so the result
// serves field_log_sd and its reverse alone.
const Field *mesh_field_at_sites(Arena *arena, const Field *field, const Sparse *weights);

// The mesh of a field or of one of its factors; or NULL, as for no field. Unless `position` is
// NULL, the place of its range in theta is added to that.
const Mesh *field_mesh(const Field *field, size_t *position);

#endif
