// The rows of the data: the tables joined into one, and each column as the compiler knows it.
#ifndef TGM_VALUES_ROWS_H
#define TGM_VALUES_ROWS_H

#include "src/data/table.h"
#include "src/values/dimension.h"

typedef struct DataColumn {
  const Column *cells;
  const Table *file;
  const Index *file_row;   // of each row; NO_INDEX where a further table has no row to match
  const Dimension *levels; // its distinct values, once asked for
  const Index *code;       // each row's level
  const Dimension *nodes;  // if it is an id column, the nodes that it names
  bool is_used;            // by the model, or as the key of a join
  bool holds_bounds;       // it is text, but is read as numbers and bounds such as <5
  bool is_subscript;       // of some array
  bool used_as_other;      // than an id, before it was known to be one
  bool absent;             // from the new rows
  bool own_levels;         // and each of them is a new level, wherever it is used as a group
} DataColumn;

// A further table, and the columns that it was joined on.
typedef struct Join {
  const Table *file;
  const Index *file_row;
  IndexList keys;
  const Column *file_key; // the key as the file has it, if there is just one
} Join;

typedef struct Rows {
  Table table;
  DataColumn *columns;
  LIST(Join) joins;
  const Dimension *dimension;
  const Index *every;                // 0, 1, 2, ...
  const DataColumn *id;              // the first id column, to name rows by
  const char *coordinate_columns[2]; // the x and y that coords() or extract() was given, or NULL
  const Points *points; // where each row lies, by the first coordinates that the rows have; or NULL
  size_t fitted_count;  // the rest are new: see new_rows.h
  const char *new_path; // NULL if there are none
} Rows;

// With room for so many columns, which the caller describes.
Rows *rows_new(const CompileContext *ctx, const Table *table, size_t column_room);
// On failure: errors, and NULL.
Rows *rows_join(CompileContext *ctx, const Table *const *tables, size_t count);
// Those of `kept`, in its order.
Rows *rows_subset(CompileContext *ctx, const Rows *rows, const IndexList *kept);
// Whether each row found its match in every further table. If not: errors.
bool rows_all_joined(CompileContext *ctx, const Rows *rows);

// Whether names are the same but for letter case and spaces.
bool names_match_loosely(const char *a, const char *b);
// The column of that name, or else the only one that matches loosely, or NULL.
DataColumn *rows_column(const Rows *rows, const char *name);
// The names of the columns, or of those that loosely match `like`, as a listing; or NULL.
const char *column_listing(const CompileContext *ctx, const char *like);
const Dimension *column_levels(const CompileContext *ctx, DataColumn *column);
// One element for each row of the further table that a column came from; or else the rows.
const Dimension *column_unit(const CompileContext *ctx, const DataColumn *column);

// A missing value is a NaN that remembers its cell, which tells it from the result of log(-1).
double missing_cell(const Rows *rows, const DataColumn *column, size_t row);
// The same for an element of the named array at this position, or of none (NO_INDEX).
double missing_in_array(Index array);
bool is_missing(double x);
// The column that a missing value came from, with its row; or NULL, with its array.
const DataColumn *missing_origin(const Rows *rows, double x, size_t *row);

// The line that a row of `column` came from; with no column, its line in the first table.
Span row_span(const Rows *rows, const DataColumn *column, size_t row);
// " (fips 37077)", or "" if no id is known.
const char *row_id(const CompileContext *ctx, size_t row);

#endif
