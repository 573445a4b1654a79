// Gives a variable of Stata, SPSS or SAS the meaning that its display format and labels give it.
#include "src/data/statistics.h"

#include "src/data/dates.h"
#include "src/data/labels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The origins of the three programs' calendars, from 1970.
enum { DAYS_1960 = -3653, MONTHS_1960 = -120, DAYS_1582 = -141428, DAY_SECONDS = 86400 };

// Codes that go higher are probably ids, which another file may hold without their labels.
enum { FEW_CODES = 20 };

typedef struct DateFormat {
  const char *names; // between spaces
  double per_unit;   // stored units in a day or a month
  double origin;
  ColumnType type;
  bool shows_month;
} DateFormat;

// Weeks and years are left as numbers, which are evenly spaced.
static const DateFormat stata_dates[] = {
    {" td d ", 1, DAYS_1960, COLUMN_DAYS, false},
    {" tc tC ", 1e3 * DAY_SECONDS, DAYS_1960, COLUMN_DAYS, false},
    {" tm ", 1, MONTHS_1960, COLUMN_MONTHS, false},
    {" tq ", 1.0 / 3, MONTHS_1960, COLUMN_MONTHS, false},
    {" th ", 1.0 / 6, MONTHS_1960, COLUMN_MONTHS, false},
    {0}};

static const DateFormat spss_dates[] = {{" DATE ADATE EDATE JDATE SDATE WKYR DATETIME YMDHMS ",
                                         DAY_SECONDS, DAYS_1582, COLUMN_DAYS, false},
                                        {" MOYR QYR ", DAY_SECONDS, DAYS_1582, COLUMN_DAYS, true},
                                        {0}};

static const DateFormat sas_dates[] = {
    {" DATE DAY DOWNAME JULDAY JULIAN WEEKDATE WEEKDATX WEEKDAY WORDDATE WORDDATX YEAR QTR MONTH "
     "MONNAME NLDATE EURDFDD EURDFDE E8601DA B8601DA IS8601DA DDMMYY MMDDYY YYMMDD ",
     1, DAYS_1960, COLUMN_DAYS, false},
    {" MONYY YYMON MMYY YYMM YYQ YYQR ", 1, DAYS_1960, COLUMN_DAYS, true},
    {" DATETIME DATEAMPM MDYAMPM DTDATE NLDATM E8601DT B8601DT IS8601DT E8601DN B8601DN ",
     DAY_SECONDS, DAYS_1960, COLUMN_DAYS, false},
    {0}};

static const DateFormat *date_format_named(Arena *arena, const DateFormat *known, const char *name,
                                           size_t length) {
  const char *word = arena_format(arena, " %.*s ", (int)length, name);
  while (known->names && !strstr(known->names, word))
    known++;
  return known->names ? known : NULL;
}

// Stata writes %-tdDD/NN/CCYY, SPSS ADATE10, and SAS YYMMDD10. or, with a dash, YYMMDDD10.
static const DateFormat *date_format(Arena *arena, StatisticsFormat program, const char *format) {
  if (program == STATA) {
    format += strspn(format, "%-");
    return date_format_named(arena, stata_dates, format, *format == 't' ? 2 : 1);
  }
  size_t length = strlen(format);
  while (length > 0 && strchr("0123456789.", format[length - 1]))
    length--;
  if (program == SPSS || program == SPSS_PORTABLE)
    return date_format_named(arena, spss_dates, format, length);
  const DateFormat *exact = date_format_named(arena, sas_dates, format, length);
  const bool names_separator =
      length > 3 && strchr("BCDNPS", format[length - 1]) && format[0] == format[1];
  return exact || !names_separator ? exact
                                   : date_format_named(arena, sas_dates, format, length - 1);
}

static void read_dates(Arena *arena, const DateFormat *format, size_t count, TypedColumn *column) {
  double *number = NEW(arena, double, count);
  for (size_t row = 0; row < count; row++) {
    number[row] = column->number[row] / format->per_unit + format->origin;
    if (format->type == COLUMN_MONTHS) number[row] = round(number[row]);
  }
  column->type = format->type;
  column->number = number;
  if (!format->shows_month || !one_date_per_period(arena, number, count, 1)) return;
  column->type = COLUMN_MONTHS;
  for (size_t row = 0; row < count; row++) {
    if (isnan(number[row])) continue;
    Date date = date_of_day(number[row]);
    date.day = 0;
    number[row] = date_number(date);
  }
}

int value_label_order(const void *a, const void *b) {
  const ValueLabel *x = a, *y = b;
  return x->number != y->number ? (x->number > y->number ? 1 : -1) : strcmp(x->code, y->code);
}

static const ColumnNote *column_note(Arena *arena, Span span, bool is_warning, const char *text) {
  return COPY(arena, ColumnNote, (&(ColumnNote){span, text, is_warning}), 1);
}

// Each label, with its code where it is blank or shared, so that no two codes become one level.
static const char **distinct_labels(Arena *arena, const ValueLabels *labels) {
  const char **text = NEW(arena, const char *, labels->count);
  Index *position = NEW(arena, Index, labels->count);
  for (size_t k = 0; k < labels->count; k++)
    text[k] = label_trimmed(arena, labels->items[k].label);
  size_t *uses = NEW(arena, size_t, labels_of(arena, text, labels->count, position).count);
  for (size_t k = 0; k < labels->count; k++)
    if (text[k]) uses[position[k]]++;
  for (size_t k = 0; k < labels->count; k++) {
    const ValueLabel *label = &labels->items[k];
    if (text[k] && uses[position[k]] == 1) continue;
    const char *code = *label->code ? label->code : number_spelling(arena, label->number);
    text[k] = text[k] ? arena_format(arena, "%s (%s)", text[k], code) : code;
  }
  return text;
}

// A variable is a factor if each of its values has a label. Otherwise it is a measurement or a
// scale with a few labelled values, and a label may say that its value is no measurement.
static void read_labels(Arena *arena, const char *path, const StoredVariable *variable,
                        const ValueLabels *labels, TypedColumn *column) {
  const size_t count = variable->numbers.count + variable->strings.count;
  const ValueLabel **found = NEW(arena, const ValueLabel *, count);
  size_t first_labelled = count, unlabelled = 0;
  for (size_t row = count; row-- > 0;) {
    const ValueLabel key = {.number = variable->is_string ? 0 : column->number[row],
                            .code = variable->is_string ? column->text[row] : ""};
    if (isnan(key.number) || (variable->is_string && (!key.code || !*key.code))) continue;
    found[row] = bsearch(&key, labels->items, labels->count, sizeof key, value_label_order);
    if (found[row] && isfinite(key.number))
      first_labelled = row;
    else
      unlabelled++;
  }
  if (first_labelled == count || (unlabelled > 0 && variable->is_string)) return;
  if (unlabelled > 0) {
    column->note = column_note(
        arena, span_in_file(path, first_labelled + 1), true,
        arena_format(arena,
                     "`%s` is read as numbers, since only some of its values have labels; so this "
                     "one, `%s`, is the number %.15g",
                     column->name, found[first_labelled]->label, column->number[first_labelled]));
    return;
  }
  const char **levels = distinct_labels(arena, labels), **text = NEW(arena, const char *, count);
  for (size_t row = 0; row < count; row++)
    if (found[row]) text[row] = levels[found[row] - labels->items];
  column->type = COLUMN_LABELS;
  column->text = text;
  column->levels = levels;
  column->level_count = labels->count;
  if (!column->note && column->number && labels->items[labels->count - 1].number > FEW_CODES)
    column->note = column_note(
        arena, span_in_file(path, first_labelled + 1), false,
        arena_format(
            arena,
            "`%s` is read by its value labels, so %.15g is `%s`; to match by codes, write `%s + 0`",
            column->name, column->number[first_labelled], text[first_labelled], column->name));
}

TypedColumn variable_as_column(Arena *arena, const char *path, StatisticsFormat format,
                               const StoredVariable *variable, const ValueLabels *labels) {
  TypedColumn column = {.name = variable->name,
                        .type = variable->is_string ? COLUMN_LABELS : COLUMN_NUMBERS,
                        .number = variable->numbers.items,
                        .text = variable->strings.items};
  if (variable->missing_code)
    column.note =
        column_note(arena, span_in_file(path, variable->missing_code_row + 1), false,
                    arena_format(arena, "`%s` is %s here, which the file declares to mean missing",
                                 variable->name, variable->missing_code));
  const DateFormat *dates =
      variable->is_string ? NULL : date_format(arena, format, variable->format);
  if (dates)
    read_dates(arena, dates, variable->numbers.count, &column);
  else if (labels)
    read_labels(arena, path, variable, labels, &column);
  return column;
}
