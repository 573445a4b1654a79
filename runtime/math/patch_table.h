// Piecewise polynomial tables of smooth functions that are slow to compute.
#ifndef TGM_MATH_PATCH_TABLE_H
#define TGM_MATH_PATCH_TABLE_H

#include "runtime/base/arena.h"
#include "runtime/math/patch.h"

// An axis is cut into `blocks` of equal width, and a block may be halved `halvings` times.
typedef struct PatchAxis {
  double from, to;
  unsigned blocks, halvings;
} PatchAxis;

// The function to tabulate, and the region to cover.
typedef struct PatchSpec {
  PatchFunction exact;
  size_t dimensions; // 2 or 3
  PatchAxis axes[PATCH_MAX_DIMENSIONS];
} PatchSpec;

// A patch is fitted when first used and depends only on its place, so threads may share a table
// and see the same values in whatever order they come.
typedef struct PatchTable PatchTable;

PatchTable *patch_table_new(Arena *arena, const PatchSpec *spec);

// out[i] = f(in[0][i], in[1][i], ...) within PATCH_TOLERANCE, and its partials. Outside the region,
// and where no patch is good enough, these come from the exact function and its differences.
// in[d] may be partial[d].
void patch_table_evaluate(PatchTable *table, size_t count, const double *const *in, double *out,
                          double *const *partial);

#endif
