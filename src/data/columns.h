// Decides what each column of text holds: numbers, truth values, dates or labels.
#ifndef TGM_DATA_COLUMNS_H
#define TGM_DATA_COLUMNS_H

#include "src/data/table.h"
#include "src/data/text_grid.h"

#include <stdint.h>
#include <string.h>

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
  const char ***cells; // by column, then by row; NULL where empty
} RawTable;

static inline Span raw_span(const RawTable *raw, size_t row) {
  return span_in_file(raw->path, raw->line[row]);
}

static inline bool is_na(const char *cell) {
  return strcmp(cell, "NA") == 0;
}

// Finds the names and the rows. False, after errors, if they do not line up.
bool raw_table_lay_out(RawTable *raw, const TextGrid *grid);

// Fills in each column's numbers. False, after errors, if some could be read in two ways.
bool columns_interpret(const RawTable *raw);

// Warns of rows that sum up others. False, after an error, if the last is certainly such a row.
bool check_summary_rows(const RawTable *raw);

// Gives each cell that is a number under the decimal `mark` its plain spelling, and its value.
void respell_numbers(Arena *arena, const char **cells, size_t count, char mark, double *number);

// A warning if a numeric column seems to hold codes for "missing" or a spreadsheet's dates; or
// NULL.
const ColumnNote *note_on_numbers(Arena *arena, const Column *column, const char *path,
                                  const size_t *line, size_t count);
void warn_of_rounded_ids(const RawTable *raw, size_t column);

// If not: errors at `span`.
bool column_names_differ(Arena *arena, Messages *messages, Span span, const Column *columns,
                         size_t count);

// 1 or 0 for each cell of a column of words such as yes and no, and NaN for NULL; or NULL.
double *truth_values(Arena *arena, const char *const *cells, size_t count);

// Whether a cell stands for a missing value when it is among numbers or dates.
bool spells_missing(const char *cell);
// As #REF! and #N/A are, in any language.
bool is_spreadsheet_error(const char *cell);
// Makes the cells of a column that spell missing so.
void column_drop_missing(const RawTable *raw, size_t column);

// Each returns false, and changes nothing, if the column is meant to hold something else.
bool column_read_truth(const RawTable *raw, size_t column);
bool column_read_dates(const RawTable *raw, size_t column);

// Decides which cells of a text column are no labels: NA, and a spreadsheet's errors.
// `quotes_missing` says that the file has "NA" within quotes among its numbers.
void column_settle_labels(const RawTable *raw, size_t column, bool quotes_missing);

#endif
