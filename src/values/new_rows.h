// Rows that are to be predicted follow the fitted ones, and must leave them as they were.
#ifndef TGM_VALUES_NEW_ROWS_H
#define TGM_VALUES_NEW_ROWS_H

#include "src/values/value.h"

// A column that `table` lacks comes from a further table, if one has it; gives each row a level of
// its own, if it is one of `groups`; and otherwise is missing.
Rows *rows_append(CompileContext *ctx, const Rows *fitted, const Table *table,
                  const char *const *groups, size_t group_count);

// Which elements only the new rows have. NULL if there are no new rows.
const bool *new_elements(const CompileContext *ctx, const Value *value);

// Whether each level of a per-row factor is one that a fitted row has. If not: an error.
bool check_levels_fitted(CompileContext *ctx, const Value *factor);

// Says that `use` needs a column that the new rows lack. Returns false.
bool refuse_absent(CompileContext *ctx, Span use, const DataColumn *column);

#endif
