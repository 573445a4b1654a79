// Tells the held-out rows of a table from those that a run was fitted to.
#ifndef TGM_COMPARE_NEW_ROWS_H
#define TGM_COMPARE_NEW_ROWS_H

#include "runtime/base/index.h"
#include "src/data/table.h"

// By column name, or NULL. The table may be NULL too.
const Column *table_column(const Table *table, const char *name);

uint64_t number_hash(double x, uint64_t seed);
// Of a cell's number if it has one, and else of its text. NO_INDEX is a missing cell.
uint64_t cell_hash(const Column *column, Index row, uint64_t seed);

typedef struct HeldOutRows {
  const Table *rows;
  size_t left_out; // all of the fitted rows, or none
  size_t repeated; // rows that remain, and that seem to have been fitted
} HeldOutRows;

// If `given` has every row of `fitted`, going by the columns that they share, the rest of it.
// Otherwise all of it.
HeldOutRows held_out_rows(Arena *arena, const Table *given, const Table *fitted);

#endif
