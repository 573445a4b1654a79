// Compares dates, and warns of numbers that seem to be dates.
#ifndef TGM_BUILTINS_DATES_H
#define TGM_BUILTINS_DATES_H

#include "src/values/value.h"

bool is_date(const Value *value);

// -1, 0 or 1 as each of the dates is before, on or after text such as "2020-03-15".
const Value *date_order(CompileContext *ctx, const Value *dates, const Value *text);
// Whether the dates may be compared with this number, as the days or months that they count.
bool check_date_against_number(CompileContext *ctx, const Value *dates, const Value *number);

// Of known times such as 202312 and 202401, whose difference is not the time between them.
void warn_of_packed_dates(CompileContext *ctx, const Value *time);

#endif
