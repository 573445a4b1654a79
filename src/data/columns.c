// Reads columns as numbers. Where a decimal mark is in doubt, the rest of the file is the evidence.
#include "src/data/columns.h"

#include "src/data/numerals.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>

typedef struct CellCounts {
  size_t numbers, words, near_numbers; // the last are among the words: 12%, <5, Inf
  size_t with_point, with_comma;       // numbers that can be read with only that decimal mark
  size_t first_word, first_point, first_comma;
  size_t first_doubtful; // a number such as 1,234, whose value depends on the mark
  bool respelled;        // some number is not plain
  bool fractions, integers;
} CellCounts;

static void count_from(size_t *count, size_t *first, size_t row) {
  if ((*count)++ == 0) *first = row;
}

static void count_cell(CellCounts *counts, const char *cell, size_t row, double *value) {
  char plain[NUMERAL_SIZE];
  const bool is_plain = number_parse(cell, value);
  const char *dot = is_plain ? strchr(cell, '.') : NULL;
  double other = *value;
  const bool point = is_plain || numeral_read(cell, '.', plain, value);
  const bool comma =
      is_plain && (!dot || strlen(dot) != 4) ? !dot : numeral_read(cell, ',', plain, &other);
  if (!point && !comma) {
    if (spells_missing(cell)) return;
    count_from(&counts->words, &counts->first_word, row);
    counts->near_numbers += numeral_resembles(cell);
    return;
  }
  counts->numbers++;
  counts->respelled |= !is_plain;
  counts->fractions |= point != comma;
  counts->integers |= is_plain && !dot;
  if (!comma) count_from(&counts->with_point, &counts->first_point, row);
  if (!point) count_from(&counts->with_comma, &counts->first_comma, row);
  if (point && comma && *value != other && counts->first_doubtful == NO_ROW)
    counts->first_doubtful = row;
}

// Leaves each plain number's value in `number`.
static CellCounts count_column(const RawTable *raw, size_t column, double *number) {
  CellCounts counts = {.first_word = NO_ROW, .first_doubtful = NO_ROW};
  for (size_t row = 0; row < raw->row_count; row++) {
    number[row] = NAN;
    const char *cell = raw->cells[column][row];
    if (cell) count_cell(&counts, cell, row, &number[row]);
  }
  return counts;
}

static bool is_numeric(const CellCounts *counts) {
  return counts->numbers > 0 && counts->words == 0 &&
         (counts->with_point == 0 || counts->with_comma == 0);
}

// The first cell that keeps a column of measurements from being numbers.
static size_t stray_row(const CellCounts *counts) {
  if (counts->numbers > 0 && counts->words == 0)
    return counts->with_comma <= counts->with_point ? counts->first_comma : counts->first_point;
  const size_t like_numbers = counts->numbers + counts->near_numbers;
  const size_t others = counts->words - counts->near_numbers;
  if (counts->numbers == 0 && others > 0) return NO_ROW; // classes such as <5 and 5-9
  return like_numbers * (counts->fractions ? 10 : 1) >= others ? counts->first_word : NO_ROW;
}

// The mark that all the columns without doubt use, or 0.
static char mark_of_file(const CellCounts *all, size_t count) {
  bool point = false, comma = false;
  for (size_t j = 0; j < count; j++) {
    point |= is_numeric(&all[j]) && all[j].with_point > 0;
    comma |= is_numeric(&all[j]) && all[j].with_comma > 0;
  }
  if (point == comma) return 0;
  return point ? '.' : ',';
}

// A point is a decimal mark in a workbook, and by custom everywhere but between semicolons.
static char likely_mark(char separator, bool dotted, char file_mark) {
  if (dotted && separator == SEPARATOR_WORKBOOK) return '.';
  if (dotted && separator == ',' && file_mark == ',') return 0;
  if (file_mark) return file_mark;
  if (separator == ';') return dotted ? 0 : ',';
  return dotted || separator == ',' ? '.' : 0;
}

// The mark for a column in which every number with one is like 1,234 or 1.234; or an error, and 0.
static char settle_mark(const RawTable *raw, size_t column, const CellCounts *counts,
                        char file_mark) {
  const size_t row = counts->first_doubtful;
  const char *cell = raw->cells[column][row], *name = raw->columns[column].name;
  const bool dotted = strchr(cell, '.');
  const char mark = likely_mark(raw->separator, dotted, file_mark);
  char as_point[NUMERAL_SIZE], as_comma[NUMERAL_SIZE];
  double value;
  numeral_read(cell, '.', as_point, &value);
  numeral_read(cell, ',', as_comma, &value);
  const char *whole = dotted ? as_comma : as_point, *fraction = dotted ? as_point : as_comma;
  if (!mark)
    report_error(raw->messages, raw_span(raw, row),
                 "`%s` is %s here, which could be the whole number %s or a number with three "
                 "decimals; write the column without thousands separators, or write %s0",
                 name, cell, whole, cell);
  else if ((mark == '.') != dotted || (file_mark && mark != file_mark) ||
           (!file_mark && (!dotted || (raw->separator == '\t' && counts->integers))))
    report_warning(raw->messages, raw_span(raw, row),
                   "`%s` is %s here, which is read as %s, and the rest of the column likewise; if "
                   "you meant %s, write it so",
                   name, cell, (mark == '.') == dotted ? fraction : whole,
                   (mark == '.') == dotted ? whole : fraction);
  return mark;
}

// The mark of the numbers that stand among stray words, or 0.
static char mark_among_strays(const RawTable *raw, size_t column, const CellCounts *counts,
                              char file_mark) {
  if (counts->with_point + counts->with_comma > 0 || counts->first_doubtful == NO_ROW)
    return counts->with_comma > counts->with_point ? ',' : '.';
  return likely_mark(raw->separator, strchr(raw->cells[column][counts->first_doubtful], '.'),
                     file_mark);
}

void respell_numbers(Arena *arena, const char **cells, size_t count, char mark, double *number) {
  size_t size = 0;
  for (size_t row = 0; row < count; row++)
    size += cells[row] ? strlen(cells[row]) + 1 : 0;
  char *pool = NEW(arena, char, size), plain[NUMERAL_SIZE];
  for (size_t row = 0; row < count; row++)
    if (cells[row] && numeral_read(cells[row], mark, plain, &number[row])) {
      cells[row] = pool;
      pool = stpcpy(pool, plain) + 1;
    }
}

static bool read_numbers(const RawTable *raw, size_t column, const CellCounts *counts,
                         char file_mark, double *number) {
  char mark = counts->with_comma > 0 ? ',' : '.';
  if (counts->with_point + counts->with_comma == 0 && counts->first_doubtful != NO_ROW)
    mark = settle_mark(raw, column, counts, file_mark);
  else if (mark == ',' && raw->separator == ',')
    report_note(raw->messages, raw_span(raw, counts->first_comma),
                "`%s` is read as numbers with decimal commas", raw->columns[column].name);
  if (!mark) return false;
  column_drop_missing(raw, column);
  if (counts->respelled || mark == ',')
    respell_numbers(raw->arena, raw->cells[column], raw->row_count, mark, number);
  raw->columns[column].number = number;
  raw->columns[column].note =
      note_on_numbers(raw->arena, &raw->columns[column], raw->path, raw->line, raw->row_count);
  warn_of_rounded_ids(raw, column);
  return true;
}

static bool is_empty(const RawTable *raw, size_t column) {
  for (size_t row = 0; row < raw->row_count; row++)
    if (raw->cells[column][row] && !is_na(raw->cells[column][row])) return false;
  return true;
}

bool columns_interpret(const RawTable *raw) {
  CellCounts *all = NEW(raw->arena, CellCounts, raw->column_count);
  double **numbers = NEW(raw->arena, double *, raw->column_count);
  bool quotes_missing = false;
  for (size_t j = 0; j < raw->column_count; j++) {
    numbers[j] = NEW(raw->arena, double, raw->row_count);
    all[j] = count_column(raw, j, numbers[j]);
    for (size_t row = 0; is_numeric(&all[j]) && row < raw->row_count; row++)
      quotes_missing |= raw->cells[j][row] == QUOTED_NA;
  }
  const char file_mark = mark_of_file(all, raw->column_count);
  bool read = true;
  for (size_t j = 0; j < raw->column_count; j++) {
    Column *column = &raw->columns[j];
    column->stray_row = NO_ROW;
    column->decimal_mark = mark_among_strays(raw, j, &all[j], file_mark);
    if (is_numeric(&all[j]) || is_empty(raw, j))
      read &= read_numbers(raw, j, &all[j], file_mark, numbers[j]);
    else if (!column_read_truth(raw, j) && !column_read_dates(raw, j))
      column->stray_row = stray_row(&all[j]);
    if (!column->number) column_settle_labels(raw, j, quotes_missing);
  }
  return read;
}
