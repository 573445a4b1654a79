// matern_cov(..., mesh = M).
#ifndef TGM_BUILTINS_MESH_COVARIANCE_H
#define TGM_BUILTINS_MESH_COVARIANCE_H

#include "src/builtins/builtin.h"

// `given` is the mesh. The arguments are of their kinds, and `by` is labels or NULL. See
// interpolation.h for the result.
const Value *covariance_on_mesh(const Call *call, const Value *given, const Value *points,
                                const Value *range, const Value *by);

#endif
