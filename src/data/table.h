// A data file as named columns.
#ifndef TGM_DATA_TABLE_H
#define TGM_DATA_TABLE_H

#include "runtime/base/index.h"
#include "src/data/inputs.h"

// What a user must hear about a column, but only if the model uses it.
typedef struct ColumnNote {
  Span span;
  const char *text;
  bool is_warning;
} ColumnNote;

typedef struct Column {
  const char *name;
  const char *const *text; // each cell, trimmed, in its plain spelling; NULL if missing
  const double *number;    // NULL for a text column; NaN where it is missing
  // A text column that is numbers but for a few cells has the first of them here, so that a use
  // of it can be refused by row. Otherwise SIZE_MAX.
  size_t stray_row;
  char decimal_mark; // of such a column's numbers; 0 if it is in doubt
  bool is_date;      // `text` is ISO 8601; `number` counts days (months, for 2024-03) from 1970
  // Unless NULL, the column is a factor with its levels in this order, though some may not occur.
  // If it has `number` too, those are its codes, for where only a number will do.
  const char *const *levels;
  size_t level_count;
  const ColumnNote *note; // or NULL
} Column;

typedef struct Table {
  const char *path;
  size_t row_count, column_count;
  const Column *columns;
  const size_t *line; // of each row in the file
} Table;

// On failure: errors, and NULL.
const Table *table_read(Inputs *inputs, const InputFile *file);

// The cells of a column in these rows, or a missing one for NO_INDEX. It is numeric again if the
// rows with stray words are not among them.
Column column_at_rows(Arena *arena, const Column *source, const Index *row, size_t count);

// The distinct labels among the first `*count` cells: those of `levels` in that order, then any
// others, sorted. `*count` becomes their number.
const char *const *column_ordered_labels(Arena *arena, const Column *column, size_t *count);

// How a cell's number relates to the true value: 5, <5, <=5, >5 or >=5.
typedef enum CellBound {
  CELL_EXACT,
  CELL_BELOW,
  CELL_AT_MOST,
  CELL_ABOVE,
  CELL_AT_LEAST
} CellBound;

// Whether a text column holds such bounds, and otherwise only numbers and missing cells. If so, it
// fills `value`, with NaN where missing, and `bound`.
bool column_read_bounds(const Column *column, size_t count, double *value, CellBound *bound);

#endif
