// A data file as named columns.
#ifndef TGM_DATA_TABLE_H
#define TGM_DATA_TABLE_H

#include "runtime/base/index.h"
#include "src/data/inputs.h"

typedef struct Column {
  const char *name;
  const char *const *text; // each cell, trimmed, in its plain spelling; NULL if missing
  const double *number;    // NULL for a text column; NaN where it is missing
  // A text column that is numbers but for a few cells has the first of them here, so that a use
  // of it can be refused by row. Otherwise SIZE_MAX.
  size_t stray_row;
  char decimal_mark; // of such a column's numbers; 0 if it is in doubt
  bool is_date;      // `text` is ISO 8601; `number` counts days (months, for 2024-03) from 1970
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

#endif
