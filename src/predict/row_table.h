// Prepares a table of new rows for a model: what it may lack, and what stands in for that.
#ifndef TGM_PREDICT_ROW_TABLE_H
#define TGM_PREDICT_ROW_TABLE_H

#include "src/predict/model_text.h"

// The column of that name, or else the first whose name differs only in case and spaces, or NULL.
const Column *table_column_like(const Table *table, const char *name);

// The same, for one that an option names. If there is none: an error.
const Column *require_column(Arena *arena, Messages *messages, const Table *rows,
                             const char *option, const char *name);

// Whether a table after the first has the column, so that new rows may get it by a join.
bool is_joined_column(const Posterior *posterior, const char *name);

// Gives the rows each fitted column that they lack and the `wanted` names do not read, with the
// value of one fitted row, so that the rest of the model compiles. Responses stay missing.
const Table *rows_with_unread_columns(const Posterior *posterior, const ModelText *text,
                                      const Table *rows, TextList wanted);

// The rows once for each fitted value, or combination of values, of those of the columns that they
// lack and no join would give them: a grid for each year. It says so in a note. If they
// are too many: an error, and NULL.
const Table *rows_repeated_by(const Posterior *posterior, const Table *rows, TextList columns);

// The rows as groups: each combination of the columns' cells, in the order of their labels.
typedef struct RowGroups {
  const Table *labels; // a row for each group, and the columns
  const Index *of_row;
} RowGroups;
// With no columns, there is one group. A missing cell is a label like any other, and comes last.
RowGroups group_rows(Arena *arena, const Table *rows, const Column *columns, size_t column_count);

#endif
