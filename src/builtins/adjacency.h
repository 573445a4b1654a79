// Graphs as GeoBUGS lists them: `num` neighbours for each area, whose numbers are in `adj`.
#ifndef TGM_BUILTINS_ADJACENCY_H
#define TGM_BUILTINS_ADJACENCY_H

#include "src/values/value.h"

typedef struct AdjacencyLists {
  const Value *adj, *num;
  const Value *weights;   // by entry of `adj`, or NULL for ones
  const Value *variances; // by area, or NULL: each divides its area's weights
  bool signed_weights;    // they may be negative
} AdjacencyLists;

// The symmetric matrix of weights. On failure: an error, and NULL.
const Sparse *adjacency_read(CompileContext *ctx, const AdjacencyLists *lists);

// Whether the values could be `adj` and `num`. Reports nothing.
bool adjacency_is_plausible(const CompileContext *ctx, const Value *adj, const Value *num);

// The c for which D - W is c times the structure of a second-order random walk; or else 0.
double adjacency_rw2_scale(const Sparse *weights);

// The least and the greatest eigenvalue of diag(variances) times the weights.
bool adjacency_spectrum(CompileContext *ctx, const Sparse *weights, const Value *variances,
                        double ends[2]);

#endif
