// Derives from a finished column some of its rows, its levels in order, or its bounds.
#include "src/data/columns.h"

#include "src/data/labels.h"
#include "src/data/numerals.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>

static bool read_with_mark(const char *cell, char mark, double *value) {
  char plain[NUMERAL_SIZE];
  double other;
  if (mark == '.' && number_parse(cell, value)) return true;
  if (mark) return numeral_read(cell, mark, plain, value);
  return numeral_read(cell, '.', plain, value) && numeral_read(cell, ',', plain, &other) &&
         *value == other;
}

static void look_again_for_strays(Arena *arena, Column *column, const char **cells, size_t count) {
  double *number = NEW(arena, double, count);
  for (size_t row = 0; row < count; row++) {
    number[row] = NAN;
    column->stray_row = row;
    if (cells[row] && !read_with_mark(cells[row], column->decimal_mark, &number[row]) &&
        !spells_missing(cells[row]))
      return;
  }
  for (size_t row = 0; row < count; row++)
    if (isnan(number[row])) cells[row] = NULL;
  respell_numbers(arena, cells, count, column->decimal_mark == ',' ? ',' : '.', number);
  column->stray_row = NO_ROW;
  column->number = number;
}

Column column_at_rows(Arena *arena, const Column *source, const Index *row, size_t count) {
  const char **text = NEW(arena, const char *, count);
  double *number = source->number ? NEW(arena, double, count) : NULL;
  for (size_t i = 0; i < count; i++) {
    text[i] = row[i] == NO_INDEX ? NULL : source->text[row[i]];
    if (number) number[i] = row[i] == NO_INDEX ? NAN : source->number[row[i]];
  }
  Column column = *source;
  column.text = text;
  column.number = number;
  if (source->stray_row != NO_ROW) look_again_for_strays(arena, &column, text, count);
  return column;
}

const char *const *column_ordered_labels(Arena *arena, const Column *column, size_t *count) {
  const Labels sorted = labels_of(arena, column->text, *count, NULL);
  const char **ordered = NEW(arena, const char *, sorted.count);
  bool *placed = NEW(arena, bool, sorted.count);
  *count = 0;
  for (size_t k = 0; k < column->level_count; k++) {
    const Index found = labels_find(&sorted, column->levels[k]);
    if (found == NO_INDEX || placed[found] || strcmp(sorted.text[found], column->levels[k]) != 0)
      continue;
    placed[found] = true;
    ordered[(*count)++] = sorted.text[found];
  }
  for (size_t k = 0; k < sorted.count; k++)
    if (!placed[k]) ordered[(*count)++] = sorted.text[k];
  return ordered;
}

static CellBound take_bound(const char **cell) {
  static const struct {
    const char *sign;
    CellBound bound;
  } signs[] = {{"<=", CELL_AT_MOST},  {"\u2264", CELL_AT_MOST},  {"<", CELL_BELOW},
               {">=", CELL_AT_LEAST}, {"\u2265", CELL_AT_LEAST}, {">", CELL_ABOVE}};
  for (size_t k = 0; k < COUNT_OF(signs); k++) {
    const size_t length = strlen(signs[k].sign);
    if (strncmp(*cell, signs[k].sign, length) != 0) continue;
    *cell += length + strspn(*cell + length, " ");
    return signs[k].bound;
  }
  return CELL_EXACT;
}

bool column_read_bounds(const Column *column, size_t count, double *value, CellBound *bound) {
  bool any = false;
  for (size_t row = 0; !column->number && row < count; row++) {
    const char *cell = column->text[row];
    value[row] = NAN;
    bound[row] = CELL_EXACT;
    if (!cell || spells_missing(cell)) continue;
    bound[row] = take_bound(&cell);
    if (!read_with_mark(cell, column->decimal_mark, &value[row])) return false;
    any |= bound[row] != CELL_EXACT;
  }
  return any;
}
