// Piecewise polynomial tables of smooth functions that are slow to compute.
#ifndef TGM_MATH_PATCH_TABLE_H
#define TGM_MATH_PATCH_TABLE_H

#include "runtime/base/arena.h"

// The function to tabulate, and the region to cover.
typedef struct PatchSpec PatchSpec;

// A patch is fitted when first used and depends only on its place, so threads may share a table
// and see the same values in whatever order they come.
typedef struct PatchTable PatchTable;

PatchTable *patch_table_new(Arena *arena, const PatchSpec *spec);

#endif
