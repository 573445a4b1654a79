// Decides what each column of text holds: numbers, truth values, dates or labels.
#ifndef TGM_DATA_COLUMNS_H
#define TGM_DATA_COLUMNS_H

#include "src/data/table.h"

#include <stdint.h>

#define NO_ROW SIZE_MAX

// A table whose cells can still be respelled.
typedef struct Draft {
  Arena *arena;
  Messages *messages;
  const char *path;
  char separator;
  size_t row_count, column_count;
  const size_t *line;
  Column *columns;     // named, with `text` pointing at `cells`
  const char ***cells; // by column, then by row; NULL where empty or NA
} Draft;

static inline Span draft_span(const Draft *draft, size_t row) {
  return span_in_file(draft->path, draft->line[row]);
}

// Fills in each column's numbers. False, after errors, if some could be read in two ways.
bool columns_interpret(const Draft *draft);

// Whether a cell stands for a missing value when it is among numbers or dates.
bool spells_missing(const char *cell);
// Makes those cells of a column missing.
void column_drop_missing(const Draft *draft, size_t column);

// Each returns false, and changes nothing, if the column is meant to hold something else.
bool column_read_truth(const Draft *draft, size_t column);
bool column_read_dates(const Draft *draft, size_t column);

#endif
