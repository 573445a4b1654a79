// Gives typed columns what a Column has besides: a spelling for each number, and a label's code.
#include "src/data/typed_table.h"

#include "src/data/columns.h"
#include "src/data/dates.h"
#include "src/data/labels.h"
#include "src/data/limits.h"
#include "src/data/text_grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SPELLING_SIZE = 32, POOL_SIZE = 4096 };

// Returns its length.
static size_t spell_number(double number, char text[SPELLING_SIZE]) {
  if (isinf(number))
    (void)snprintf(text, SPELLING_SIZE, "%sInf", number < 0 ? "-" : "");
  else if (number == floor(number) && fabs(number) < 0x1p63)
    (void)snprintf(text, SPELLING_SIZE, "%lld", (long long)number);
  else if (snprintf(text, SPELLING_SIZE, "%.15g", number) < 0 || strtod(text, NULL) != number)
    (void)snprintf(text, SPELLING_SIZE, "%.17g", number);
  return strlen(text);
}

const char *number_spelling(Arena *arena, double number) {
  char text[SPELLING_SIZE];
  return arena_text(arena, text, spell_number(number, text));
}

// Spellings share blocks, since an allocation for each would take several times their size.
typedef struct TextPool {
  char *next;
  size_t room;
} TextPool;

static const char *pooled_spelling(Arena *arena, TextPool *pool, double number) {
  if (pool->room < SPELLING_SIZE) *pool = (TextPool){NEW(arena, char, POOL_SIZE), POOL_SIZE};
  char *text = pool->next;
  const size_t size = spell_number(number, text) + 1;
  *pool = (TextPool){text + size, pool->room - size};
  return text;
}

// Zeroed if its year would not have four digits.
static Date date_of(const TypedColumn *typed, size_t row) {
  const double number = typed->number[row];
  if (typed->type == COLUMN_DAYS) return day_in_range(number) ? date_of_day(number) : (Date){0};
  return day_in_range(30.43 * number) ? date_of_month(floor(number)) : (Date){0};
}

// An infinite number, or a date out of range, is a stray word as it would be in a text file.
static void spell_numbers(Arena *arena, const TypedColumn *typed, size_t count, Column *column) {
  const char **text = NEW(arena, const char *, count);
  TextPool pool = {0};
  column->is_date = typed->type != COLUMN_NUMBERS;
  for (size_t row = count; row-- > 0;) {
    const double number = typed->number[row];
    if (isnan(number)) continue;
    const Date date = column->is_date ? date_of(typed, row) : (Date){0};
    if (column->is_date ? date.year == 0 : isinf(number)) column->stray_row = row;
    if (column->is_date)
      text[row] = date.year ? date_text(arena, date) : "a date out of range";
    else if (typed->text && typed->text[row])
      text[row] = typed->text[row];
    else
      text[row] = pooled_spelling(arena, &pool, number);
  }
  column->text = text;
  column->is_date &= column->stray_row == NO_ROW;
  if (column->stray_row == NO_ROW) column->number = typed->number;
}

const char *label_trimmed(Arena *arena, const char *label) {
  if (!label) return NULL;
  const size_t whole = strlen(label);
  size_t length = whole;
  const char *start = label + trim_spaces(label, &length);
  return length == 0 ? NULL : length == whole ? label : arena_text(arena, start, length);
}

static const char **trimmed_labels(Arena *arena, const char *const *labels, size_t count) {
  const char **trimmed = NEW(arena, const char *, count);
  for (size_t i = 0; i < count; i++)
    trimmed[i] = label_trimmed(arena, labels[i]);
  return trimmed;
}

// Only if all are days, or all are months, in ISO 8601. They are then given its plain spelling.
static double *iso_dates(Arena *arena, const char **cells, size_t count) {
  size_t dates = 0, months = 0;
  Date date;
  for (size_t row = 0; row < count; row++) {
    if (!cells[row]) continue;
    if (strspn(cells[row], "0123456789") != 4 || cells[row][4] != '-' ||
        !date_parse(cells[row], DAY_FIRST, &date))
      return NULL;
    dates++;
    months += date.day == 0;
  }
  if (dates == 0 || (months > 0 && months < dates)) return NULL;
  double *number = NEW(arena, double, count);
  for (size_t row = 0; row < count; row++) {
    const bool present = cells[row] && date_parse(cells[row], DAY_FIRST, &date);
    number[row] = present ? date_number(date) : NAN;
    if (present) cells[row] = date_text(arena, date);
  }
  return number;
}

static void take_labels(Arena *arena, const TypedColumn *typed, size_t count, Column *column) {
  const char **text = trimmed_labels(arena, typed->text, count);
  column->text = text;
  column->number = typed->number ? typed->number : truth_values(arena, text, count);
  if (!column->number && !typed->levels) {
    column->number = iso_dates(arena, text, count);
    column->is_date = column->number != NULL;
  }
  if (typed->levels) {
    column->levels = trimmed_labels(arena, typed->levels, typed->level_count);
    column->level_count = typed->level_count;
  } else if (column->number) {
    const Labels sorted = labels_of(arena, text, count, NULL);
    column->levels = sorted.text;
    column->level_count = sorted.count;
  }
}

bool column_names_differ(Arena *arena, Messages *messages, Span span, const Column *columns,
                         size_t count) {
  const char **names = NEW(arena, const char *, count);
  Index *position = NEW(arena, Index, count);
  for (size_t j = 0; j < count; j++)
    names[j] = columns[j].name;
  const Labels distinct = labels_of(arena, names, count, position);
  bool *seen = NEW(arena, bool, distinct.count);
  for (size_t j = 0; j < count; j++) {
    if (seen[position[j]])
      report_error(messages, span, "two columns are named `%s`; rename one of them", names[j]);
    seen[position[j]] = true;
  }
  return distinct.count == count;
}

bool table_size_allowed(Messages *messages, const char *path, size_t column_count,
                        size_t row_count) {
  if (row_count <= MAX_ROWS && column_count <= MAX_COLUMNS && row_count * column_count <= MAX_CELLS)
    return true;
  grid_report_too_large(messages, span_in_file(path, 0));
  return false;
}

const Table *table_of_columns(Inputs *inputs, const char *path, const TypedColumn *columns,
                              size_t column_count, size_t row_count) {
  Arena *arena = inputs->arena;
  const Span span = span_in_file(path, 0);
  if (row_count == 0 || column_count == 0) {
    report_error(inputs->messages, span, "this table has no %s", column_count ? "rows" : "columns");
    return NULL;
  }
  if (!table_size_allowed(inputs->messages, path, column_count, row_count)) return NULL;
  size_t *line = NEW(arena, size_t, row_count);
  for (size_t row = 0; row < row_count; row++)
    line[row] = row + 1;
  Column *built = NEW(arena, Column, column_count);
  for (size_t j = 0; j < column_count; j++) {
    const TypedColumn *typed = &columns[j];
    built[j] = (Column){
        .name = typed->name, .stray_row = NO_ROW, .decimal_mark = '.', .note = typed->note};
    (typed->type == COLUMN_LABELS ? take_labels : spell_numbers)(arena, typed, row_count,
                                                                 &built[j]);
    if (!typed->note && typed->type == COLUMN_NUMBERS && built[j].number)
      built[j].note = note_on_numbers(arena, &built[j], path, line, row_count);
  }
  if (!column_names_differ(arena, inputs->messages, span, built, column_count)) return NULL;
  const Table table = {path, row_count, column_count, built, line};
  return COPY(arena, Table, &table, 1);
}
