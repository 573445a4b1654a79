// After a join, a county's column has a value for each house, so u[j] is that of the j-th house.
// But the usual loop over counties means the j-th county's. Which is meant shows in how far the
// subscript runs, and that is known only once every iteration has been evaluated.
#ifndef TGM_VALUES_ROW_POSITIONS_H
#define TGM_VALUES_ROW_POSITIONS_H

#include "src/values/subscript.h"

// For data with one value per row, under one subscript. If that is a further table's key, or is
// known to count its rows, the array or the subscript is replaced to suit. False after an error.
bool resolve_row_subscript(CompileContext *ctx, const Value **array, Subscripts *subscripts);

// Ends an attempt. It becomes stale if a subscript turns out to count a further table's rows; one
// that only may have been meant to count groups draws a warning.
void review_row_subscripts(CompileContext *ctx);

// Warns if the length of this value is that of the joined rows, and not that of its own table.
void warn_of_joined_length(CompileContext *ctx, const Value *value, Span span);

#endif
