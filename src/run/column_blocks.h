// Hands out a run's draws in blocks of columns, on threads and in bounded memory.
#ifndef TGM_RUN_COLUMN_BLOCKS_H
#define TGM_RUN_COLUMN_BLOCKS_H

#include "src/store/draw_reader.h"

// Adjacent columns: all stored, or all recomputed.
typedef struct ColumnRange {
  size_t first, count;
} ColumnRange;
typedef LIST(ColumnRange) ColumnRanges;

// One thread's share of the blocks.
typedef struct BlockShare {
  Arena *arena;
  DrawReader *reader;
  const ColumnRange *blocks;
  size_t count;
  size_t widest;
} BlockShare;

typedef struct BlockTask {
  const Draws *draws;
  const Recomputation *recomputation; // or NULL
  ColumnRanges ranges;
  size_t held;                                          // values that `visit` holds for each column
  int (*visit)(const BlockShare *share, void *context); // returns the reader's errno
  void *context;
} BlockTask;

// The blocks do not depend on `threads`. On failure: an error, and false.
bool visit_column_blocks(const Folder *folder, const BlockTask *task, size_t threads);

#endif
