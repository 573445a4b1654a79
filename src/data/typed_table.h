// Builds a table from columns whose types are known, so that nothing is guessed from their text.
#ifndef TGM_DATA_TYPED_TABLE_H
#define TGM_DATA_TYPED_TABLE_H

#include "src/data/table.h"

typedef enum ColumnType {
  COLUMN_NUMBERS,
  COLUMN_LABELS,
  COLUMN_DAYS,  // since 1970-01-01, with the time of day as a fraction
  COLUMN_MONTHS // since 1970-01
} ColumnType;

// A missing cell is NaN in `number`; in a column of labels it is NULL or blank in `text`.
typedef struct TypedColumn {
  const char *name;
  ColumnType type;
  // Labels may have their codes here. Those that are all ISO dates, or words such as yes and no,
  // are given theirs.
  const double *number;
  // UTF-8. Numbers may have a spelling here, where it matters: a 64-bit id, or `true`.
  const char *const *text;
  const char *const *levels; // the order of the labels; NULL to sort them
  size_t level_count;
  const ColumnNote *note;
} TypedColumn;

// The table points into the columns' arrays, which must last as long. Its lines are the rows'
// numbers from 1. With no rows, too many cells or a repeated name: errors, and NULL.
const Table *table_of_columns(Inputs *inputs, const char *path, const TypedColumn *columns,
                              size_t column_count, size_t row_count);

// If a table of this size is beyond the limits: an error, and false.
bool table_size_allowed(Messages *messages, const char *path, size_t column_count,
                        size_t row_count);

// Without the spaces around it; NULL if nothing is left.
const char *label_trimmed(Arena *arena, const char *label);

// The shortest of 15 and 17 digits that gives the number back; a whole number in full.
const char *number_spelling(Arena *arena, double number);

#endif
