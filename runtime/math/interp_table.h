// Piecewise polynomial tables of smooth functions that are slow to compute.
#ifndef TGM_MATH_INTERP_TABLE_H
#define TGM_MATH_INTERP_TABLE_H

#include "runtime/base/arena.h"
#include "runtime/math/interp_nd.h"

// An axis is cut into `blocks` of equal width, and a block may be halved `halvings` times.
typedef struct InterpolantAxis {
  double from, to;
  unsigned blocks, halvings;
} InterpolantAxis;

// The function to tabulate, and the region to cover.
typedef struct InterpolantSpec {
  SmoothFunction exact;
  size_t dimensions; // 2 or 3
  InterpolantAxis axes[INTERPOLANT_MAX_DIMENSIONS];
} InterpolantSpec;

// A piece is fitted when first used and depends only on its place, so threads may share a table
// and see the same values in whatever order they come.
typedef struct InterpolantTable InterpolantTable;

InterpolantTable *interpolant_table_new(Arena *arena, const InterpolantSpec *spec);

// out[i] = f(in[0][i], in[1][i], ...) within INTERPOLANT_TOLERANCE, and its partials. Outside the
// region, and where no piece is good enough, these come from the exact function and its
// differences. in[d] may be partial[d].
void interpolant_table_evaluate(InterpolantTable *table, size_t count, const double *const *in,
                                double *out, double *const *partial);

#endif
