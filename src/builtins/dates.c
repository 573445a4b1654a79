// Compares dates with text and with numbers, and recognises dates that are packed into digits.
#include "src/builtins/dates.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

bool is_date(const Value *value) {
  return value->kind == VALUE_NUMBERS && value->column && value->column->cells->is_date;
}

// ISO dates of one layout sort by their bytes.
const Value *date_order(CompileContext *ctx, const Value *dates, const Value *text) {
  const char *date = text->levels->labels[0];
  const size_t length = value_length(dates);
  double *order = COPY(ctx->arena, double, value_known(ctx, dates), length);
  for (size_t i = 0; i < length; i++) {
    const char *cell = dates->column->cells->text[dates->row[i]];
    if (!cell) continue;
    for (size_t k = 0; cell[k] || date[k]; k++)
      if (isdigit((unsigned char)cell[k]) ? !isdigit((unsigned char)date[k]) : cell[k] != date[k])
        return error_null(ctx, text->span, "to be compared, this must be written like \"%s\"",
                          cell);
    const int sign = strcmp(cell, date);
    order[i] = (sign > 0) - (sign < 0);
  }
  return value_constant(ctx, dates->span, dates->shape, dates->batch, order);
}

// Such as 2020-01 or 1/3/2020: numbers joined by - or /, one of which has four digits.
static bool is_spelt_as_date(const char *text) {
  bool has_year = false;
  size_t parts = 0;
  for (; isdigit((unsigned char)*text); parts++) {
    const size_t digits = strspn(text, "0123456789");
    has_year |= digits == 4;
    text += digits + strspn(text + digits, "-/ ");
  }
  return !*text && parts > 1 && has_year;
}

bool check_date_against_number(CompileContext *ctx, const Value *dates, const Value *number) {
  const double *known = number->kind == VALUE_NUMBERS ? value_known(ctx, number) : NULL;
  if (!is_date(dates) || !known || number->column || value_length(number) > 1) return true;
  const Column *cells = dates->column->cells;
  const char *example = "";
  double first = INFINITY, last = -INFINITY;
  for (size_t i = 0; i < ctx->rows->table.row_count; i++) {
    if (cells->text[i]) example = cells->text[i];
    first = fmin(first, cells->number[i]), last = fmax(last, cells->number[i]);
  }
  if (is_spelt_as_date(value_quote(ctx, number)))
    return error_false(ctx, number->span,
                       "this is arithmetic, and gives %.6g: write a date in quotes, like \"%s\"",
                       *known, example);
  if (*known < first || *known > last)
    warn(ctx, number->span,
         "`%s` counts %s from 1970, here %.15g to %.15g, so it is never %.15g: write a "
         "date in quotes, like \"%s\"",
         cells->name, strlen(example) == strlen("2024-03") ? "months" : "days", first, last, *known,
         example);
  return true;
}

// The number times `scale` is a year, times `base`, plus a period from `lowest` to `highest`.
typedef struct Packing {
  double scale, base, lowest, highest;
  const char *periods, *remedy;
} Packing;

static const Packing packings[] = {
    {1, 100, 1, 12, "months", "write them as 2024-01"},
    {100, 100, 1, 12, "months", "write them as 2024-01"},
    {1, 100, 1, 53, "weeks", "write each as the date of its first day, such as 2024-01-01"},
    {1, 10000, 101, 1231, "days", "write them as 2024-01-31"},
    {1, 10, 1, 4, "quarters", "write each as its first month, such as 2024-04"},
};

// Only times that pass the end of a year, or for days that of a month, have a false gap.
static bool is_packed(const Packing *packing, const double *times, size_t count) {
  const double unit = fmin(packing->base, 100);
  bool crosses = false, within_differs = false;
  for (size_t i = 0; i < count; i++) {
    if (isnan(times[i])) continue;
    const double digits = round(times[i] * packing->scale),
                 first = round(times[0] * packing->scale);
    const double year = floor(digits / packing->base), period = fmod(digits, packing->base);
    if (fabs(times[i] * packing->scale - digits) > 1e-6 || year < 1800 || year > 2200 ||
        period < packing->lowest || period > packing->highest)
      return false;
    crosses |= floor(digits / unit) != floor(first / unit);
    within_differs |= fmod(digits, unit) != fmod(first, unit);
  }
  return crosses && within_differs;
}

void warn_of_packed_dates(CompileContext *ctx, const Value *time) {
  if (is_date(time) || value_length(time) < 3) return;
  for (const Packing *packing = packings; packing < packings + COUNT_OF(packings); packing++) {
    if (!is_packed(packing, value_known(ctx, time), value_length(time))) continue;
    warn(ctx, time->span,
         "`%s` seems to hold years and %s, such as %.15g, but is taken as plain numbers, which "
         "jump from one %s to the next: %s",
         value_quote(ctx, time), packing->periods, value_known(ctx, time)[0],
         packing->base > 100 ? "month" : "year", packing->remedy);
    return;
  }
}
