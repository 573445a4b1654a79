// A structure that rests on a mesh. Its shape has the sites, but what is random is a field on the
// vertices, and the values at the sites are a sparse linear function of that.
#ifndef TGM_BUILTINS_INTERPOLATION_H
#define TGM_BUILTINS_INTERPOLATION_H

#include "src/builtins/law.h"

typedef struct MeshInterpolation {
  const Value *latent;     // the same structure, with vertices in the place of sites
  const Value *factors[2]; // of a product, or NULL
  Sparse weights;          // otherwise: by site and vertex
} MeshInterpolation;

const Value *interpolated_structure(const CompileContext *ctx, Shape shape,
                                    const MeshInterpolation *interpolation);

// kron(a, b), where either or neither may rest on a mesh.
const Value *interpolated_product(const Call *call, const Value *a, const Value *b);

// The matrix that takes the latent field to these elements of the structure's shape.
Sparse interpolation_weights(const CompileContext *ctx, const Value *structure,
                             const IndexList *elements);
// The log of the marginal sd of each of those elements.
NodeId interpolation_log_sd(const CompileContext *ctx, const Value *structure,
                            const IndexList *elements);

#endif
