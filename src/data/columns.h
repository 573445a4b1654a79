// Decides what each column of text holds: numbers, truth values, dates or labels.
#ifndef TGM_DATA_COLUMNS_H
#define TGM_DATA_COLUMNS_H

#include "src/data/table.h"

#include <stdint.h>

#define NO_ROW SIZE_MAX

// A table as text, while the types of its columns are being inferred.
typedef struct RawTable {
  Arena *arena;
  Messages *messages;
  const char *path;
  char separator;
  size_t row_count, column_count;
  const size_t *line;
  Column *columns;     // named, with `text` pointing at `cells`
  const char ***cells; // by column, then by row; NULL where empty or NA
} RawTable;

static inline Span raw_span(const RawTable *raw, size_t row) {
  return span_in_file(raw->path, raw->line[row]);
}

// Fills in each column's numbers. False, after errors, if some could be read in two ways.
bool columns_interpret(const RawTable *raw);

// Gives each cell that is a number under the decimal `mark` its plain spelling, and its value.
void respell_numbers(Arena *arena, const char **cells, size_t count, char mark, double *number);

// If not: errors at `span`.
bool column_names_differ(Arena *arena, Messages *messages, Span span, const Column *columns,
                         size_t count);

// 1 or 0 for each cell of a column of words such as yes and no, and NaN for NULL; or NULL.
double *truth_values(Arena *arena, const char *const *cells, size_t count);

// Whether a cell stands for a missing value when it is among numbers or dates.
bool spells_missing(const char *cell);
// Makes those cells of a column missing.
void column_drop_missing(const RawTable *raw, size_t column);

// Each returns false, and changes nothing, if the column is meant to hold something else.
bool column_read_truth(const RawTable *raw, size_t column);
bool column_read_dates(const RawTable *raw, size_t column);

#endif
