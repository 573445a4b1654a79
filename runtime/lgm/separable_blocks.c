// Makes each block of a separable precision a task of its own.
#include "runtime/lgm/separable_blocks.h"

#include "runtime/base/team.h"

// A smaller product's blocks would not repay the waking of threads.
enum { LEAST_SHARED_CELLS = 10000 };

Diagonal diagonal_new(Arena *arena, const Submatrix *matrix, size_t first) {
  return (Diagonal){matrix, matrix->size > 0 ? cholesky_new(arena, matrix->plan) : NULL, first,
                    NEW(arena, double, matrix->entries.count), false};
}

DiagonalBlocks blocks_new(Arena *arena, const SeparableDesign *design) {
  DiagonalBlocks blocks = {NEW(arena, Diagonal, design->contrasts + 1), design->contrasts,
                           design->cells < LEAST_SHARED_CELLS ? NULL : arena_team(arena)};
  for (size_t k = 0; k < design->contrasts; k++)
    blocks.items[k] = diagonal_new(arena, &design->block, k * design->sites);
  if (design->core.size > 0)
    blocks.items[blocks.count++] = diagonal_new(arena, &design->core, core_place(design));
  return blocks;
}

typedef struct BlockValues {
  Diagonal *blocks;
  const double *pooled, *space, *eigenvalues;
} BlockValues;

static void factor_block(void *context, size_t k) {
  const BlockValues *call = context;
  Diagonal *block = &call->blocks[k];
  const IndexList *entries = &block->matrix->entries;
  for (size_t e = 0; e < entries->count; e++)
    block->values[e] =
        call->pooled[entries->items[e]] + call->eigenvalues[k] * call->space[entries->items[e]];
  block->is_factored = cholesky_factor(block->factor, block->values);
}

bool blocks_factor(const DiagonalBlocks *blocks, const double *pooled, const double *space,
                   const double *eigenvalues) {
  BlockValues call = {blocks->items, pooled, space, eigenvalues};
  team_run(blocks->team, (Tasks){factor_block, &call, blocks->count});
  for (size_t k = 0; k < blocks->count; k++)
    if (!blocks->items[k].is_factored) return false;
  return true;
}

typedef struct BlockMap {
  const Diagonal *blocks;
  FactorMap *map;
  double *w;
} BlockMap;

static void map_block(void *context, size_t k) {
  const BlockMap *call = context;
  const Diagonal *block = &call->blocks[k];
  call->map(block->factor, call->w + block->first, call->w + block->first);
}

void blocks_map(const DiagonalBlocks *blocks, size_t count, FactorMap *map, double *w) {
  team_run(blocks->team, (Tasks){map_block, &(BlockMap){blocks->items, map, w}, count});
}
