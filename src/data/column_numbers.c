// Finds numbers that probably stand for something else: a missing value, a date or a longer id.
#include "src/data/columns.h"

#include "src/text/names.h"

#include <ctype.h>
#include <math.h>

// A usual code for a missing value, in a column with no other negative number.
static size_t first_missing_code(const double *number, size_t count) {
  size_t first = NO_ROW;
  for (size_t row = count; row-- > 0;) {
    if (number[row] == -99 || number[row] == -999 || number[row] == -9999)
      first = row;
    else if (number[row] < 0)
      return NO_ROW;
  }
  return first;
}

static bool names_a_date(Arena *arena, const char *name) {
  static const char *const words[] = {"date", "day", "month", "week", "time", "datum", "fecha"};
  char *lower = arena_text(arena, name, strlen(name));
  for (char *letter = lower; *letter; letter++)
    *letter = (char)tolower((unsigned char)*letter);
  for (size_t k = 0; k < COUNT_OF(words); k++)
    if (strstr(lower, words[k])) return true;
  return strcmp(lower, "t") == 0;
}

// A spreadsheet's dates from 1982 to 2050, once they have lost their format.
static size_t first_date_serial(const double *number, size_t count) {
  size_t first = NO_ROW;
  for (size_t row = count; row-- > 0;) {
    if (number[row] < 30000 || number[row] > 55000) return NO_ROW;
    if (!isnan(number[row])) first = row;
  }
  return first;
}

const ColumnNote *note_on_numbers(Arena *arena, const Column *column, const char *path,
                                  const size_t *line, size_t count) {
  const char *advice = "if it means missing, write NA";
  size_t row = first_missing_code(column->number, count);
  if (row == NO_ROW && names_a_date(arena, column->name)) {
    row = first_date_serial(column->number, count);
    advice = "if it is a spreadsheet's date, format the column as dates and save it again";
  }
  if (row == NO_ROW) return NULL;
  const ColumnNote note = {span_in_file(path, line[row]),
                           arena_format(arena, "`%s` is %.15g here, and is read as that number; %s",
                                        column->name, column->number[row], advice),
                           true};
  return COPY(arena, ColumnNote, &note, 1);
}

// A spreadsheet writes a number of 12 digits or more as 3.6061E+14, and so drops the end of an id.
// That does harm if two ids have become the same.
void warn_of_rounded_ids(const RawTable *raw, size_t column) {
  const char *const *cells = raw->cells[column];
  const double *number = raw->columns[column].number;
  Arena *scratch = arena_child(raw->arena);
  NameTable seen = {0};
  for (size_t row = 0; row < raw->row_count; row++) {
    if (!(number[row] >= 1e11 && number[row] < 1e21) || !strstr(cells[row], "E+")) continue;
    const Index earlier = names_find(&seen, cells[row]);
    names_set(scratch, &seen, cells[row], row);
    if (earlier == NO_INDEX) continue;
    report_warning(raw->messages, raw_span(raw, row),
                   "`%s` is %s here and on line %zu; if these are ids, a spreadsheet has rounded "
                   "away their last digits: import them there again, as text",
                   raw->columns[column].name, cells[row], raw->line[earlier]);
    break;
  }
  arena_free(scratch);
}
