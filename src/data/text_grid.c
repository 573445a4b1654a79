// Collects cells into rows, and finds the table among the titles and footnotes around it.
#include "src/data/text_grid.h"

#include "src/data/limits.h"
#include "src/data/numerals.h"
#include "src/text/escape.h"

#include <string.h>
#include <strings.h>

enum { MAX_TITLE_ROWS = 50, SAMPLE_ROWS = 200 };

// No-break, narrow, zero-width and ideographic spaces, and a stray byte-order mark.
static const char *const wide_spaces[] = {"\u00A0", "\u202F", "\u200B", "\u3000", "\uFEFF"};

// The size of the space that starts, or else ends, the `length` bytes of `text`.
static size_t space_at(const char *text, size_t length, bool at_start) {
  if (length == 0) return 0;
  const unsigned char edge = (unsigned char)text[at_start ? 0 : length - 1];
  if (edge < 0x80) return edge == ' ' || edge == '\t' || edge == '\n';
  for (size_t i = 0; i < COUNT_OF(wide_spaces); i++) {
    const size_t size = strlen(wide_spaces[i]);
    if (size <= length && memcmp(at_start ? text : text + length - size, wide_spaces[i], size) == 0)
      return size;
  }
  return 0;
}

size_t trim_spaces(const char *text, size_t *length) {
  size_t start = 0;
  for (size_t size; (size = space_at(text + start, *length, true)); *length -= size)
    start += size;
  for (size_t size; (size = space_at(text + start, *length, false));)
    *length -= size;
  return start;
}

const char *cell_trimmed(char *text) {
  size_t length = strlen(text);
  text += trim_spaces(text, &length);
  text[length] = '\0';
  // ="06037" is how exports keep a spreadsheet from dropping the zero.
  if (length > 2 && text[0] == '=' && text[1] == '"' &&
      strchr(text + 2, '"') == text + length - 1) {
    text[length - 1] = '\0';
    text += 2;
  }
  return csv_cell_unguarded(text);
}

void grid_add_cell(TextGrid *grid, const char *cell) {
  if (grid->cells.count - grid->closed <= MAX_COLUMNS) PUSH(grid->arena, grid->cells, cell);
}

// A row that is too short moves to the end of the cells, where it can grow.
void grid_set_cell(TextGrid *grid, size_t row, size_t column, const char *cell) {
  Row *cells = &grid->rows.items[row];
  if (column >= cells->count) {
    const size_t first = grid->cells.count;
    for (size_t j = 0; j <= column; j++)
      PUSH(grid->arena, grid->cells, grid_cell(grid, row, j));
    cells->first = (Index)first;
    cells->count = (Index)column + 1;
  }
  grid->cells.items[cells->first + column] = cell;
  if (column >= cells->extent) cells->extent = (Index)column + 1;
}

size_t grid_row_at_line(const TextGrid *grid, size_t line) {
  size_t low = 0;
  for (size_t high = grid->rows.count; low < high;) {
    const size_t middle = low + (high - low) / 2;
    if (grid->rows.items[middle].line < line)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

// Blank, dashes under a header, or the fence around text that was pasted from Markdown.
static bool is_decoration(const TextGrid *grid, Row row) {
  if (row.extent == 0) return true;
  const char *const *cells = grid->cells.items + row.first;
  if (row.extent == 1)
    return strncmp(cells[0], "```", 3) == 0 ||
           (strlen(cells[0]) > 2 && !cells[0][strspn(cells[0], "-=+")]);
  for (size_t j = 0; j < row.extent; j++)
    if (cells[j][strspn(cells[j], "-=")]) return false;
  return true;
}

void grid_end_row(TextGrid *grid, size_t line, bool quoted) {
  const Index count = (Index)(grid->cells.count - grid->closed);
  Row row = {(Index)grid->closed, count, count, (Index)line, quoted, grid->blank_pending};
  while (row.extent > 0 && !*grid->cells.items[row.first + row.extent - 1])
    row.extent--;
  grid->blank_pending = row.extent == 0;
  if (is_decoration(grid, row))
    grid->cells.count = grid->closed;
  else
    PUSH(grid->arena, grid->rows, row);
  grid->closed = grid->cells.count;
}

void grid_report_too_large(Messages *messages, Span span) {
  report_error(messages, span,
               "the table is too large: the limits are %d lines, %d columns and %d cells", MAX_ROWS,
               MAX_COLUMNS, MAX_CELLS);
}

// In blocks whose counts fit a byte, which the compiler turns into vector instructions.
size_t count_byte(const char *text, size_t length, char byte) {
  enum { BLOCK = 128 };
  size_t count = 0, i = 0;
  for (; i + BLOCK <= length; i += BLOCK) {
    unsigned char in_block = 0;
    for (size_t j = i; j < i + BLOCK; j++)
      in_block = (unsigned char)(in_block + (text[j] == byte));
    count += in_block;
  }
  for (; i < length; i++)
    count += text[i] == byte;
  return count;
}

bool grid_fits_limits(const TextGrid *grid, Messages *messages) {
  const size_t rows = grid->rows.count;
  if (rows == 0 || (rows <= MAX_ROWS && grid->cells.count <= MAX_CELLS &&
                    grid->rows.items[rows - 1].count <= MAX_COLUMNS))
    return true;
  grid_report_too_large(messages, grid_span(grid, rows - 1));
  return false;
}

static size_t filled_cells(const TextGrid *grid, size_t row) {
  size_t filled = 0;
  for (size_t j = 0; j < grid->rows.items[row].extent; j++)
    filled += *grid_cell(grid, row, j) != '\0';
  return filled;
}

bool grid_row_has_value(const TextGrid *grid, size_t row) {
  for (size_t j = 0; j < grid->rows.items[row].extent; j++) {
    const char *cell = grid_cell(grid, row, j);
    if (numeral_resembles(cell) || strcmp(cell, "NA") == 0) return true;
  }
  return false;
}

// The number of columns that half of the rows reach.
static size_t usual_width(const TextGrid *grid, size_t from) {
  const size_t left = grid->rows.count - from, count = left < SAMPLE_ROWS ? left : SAMPLE_ROWS;
  size_t usual = 0;
  for (size_t i = 0; i < count; i++) {
    const size_t width = grid->rows.items[from + i].extent;
    size_t reaching = 0;
    for (size_t j = 0; width > usual && j < count; j++)
      reaching += grid->rows.items[from + j].extent >= width;
    if (2 * reaching >= count) usual = width;
  }
  return usual;
}

// How many columns the row would name as a header. The cell above the row names may be empty.
static size_t names_in(const TextGrid *grid, size_t row) {
  return filled_cells(grid, row) + (*grid_cell(grid, row, 0) == '\0');
}

static bool is_wide(const TextGrid *grid, size_t row, size_t width) {
  return 2 * names_in(grid, row) > width;
}

// Whether data start here. A title with a year in it is told apart by the header that follows it.
static bool starts_values(const TextGrid *grid, size_t row, size_t width) {
  if (!is_wide(grid, row, width) || !grid_row_has_value(grid, row)) return false;
  if (row + 2 >= grid->rows.count || grid_row_has_value(grid, row + 1)) return true;
  return (row > 0 && names_in(grid, row - 1) >= width) || names_in(grid, row + 1) < width ||
         !grid_row_has_value(grid, row + 2);
}

// As in "#id,y" above "#1,5": names and then values, although both start as comments do.
static bool follows_header(const TextGrid *grid, size_t row) {
  return row > 0 && grid_cell(grid, row, 0)[1] != ' ' && filled_cells(grid, row - 1) > 1 &&
         grid_row_has_value(grid, row) && !grid_row_has_value(grid, row - 1) &&
         grid->rows.items[grid->rows.count - 1].extent > 1 &&
         grid_cell(grid, grid->rows.count - 1, 0)[0] == '#';
}

static size_t skip_comments(const TextGrid *grid) {
  size_t row = 0;
  while (row + 1 < grid->rows.count && grid_cell(grid, row, 0)[0] == '#' &&
         !grid->rows.items[row].quoted) {
    if (follows_header(grid, row)) return row - 1;
    row++;
  }
  if (row == 0) return 0;
  const bool last_is_header =
      grid_row_has_value(grid, row) && filled_cells(grid, row - 1) == usual_width(grid, row);
  return row - last_is_header;
}

size_t grid_first_row(const TextGrid *grid) {
  const size_t top = skip_comments(grid), width = usual_width(grid, top);
  const size_t end =
      grid->rows.count - top < MAX_TITLE_ROWS ? grid->rows.count : top + MAX_TITLE_ROWS;
  size_t values = top;
  while (values < end && !starts_values(grid, values, width))
    values++;
  size_t best = top;
  for (size_t row = top + 1; row < values; row++) {
    const size_t names = names_in(grid, row), best_names = names_in(grid, best);
    const bool set_apart =
        row == best + 1 && row + 1 == values && values < end && grid->rows.items[row].after_blank;
    // Spaces split a title into more words than there are columns.
    const bool wordy =
        grid->separator == ' ' && values < end && best_names > width && names == width;
    if (values == end && is_wide(grid, best, width)) break;
    if (wordy || names > best_names || (names == best_names && set_apart)) best = row;
  }
  const bool over_row_names = width == 2 && best + 1 == values && grid->rows.items[best].quoted &&
                              grid->rows.items[best].count == 1;
  return values == end || over_row_names || is_wide(grid, best, width) ? best : values;
}

// As in "Source: county survey" or "* provisional".
static bool starts_footnote(const char *cell) {
  static const char *const words[] = {"source", "data source", "note",      "footnote",
                                      "n.b.",   "quelle",      "anmerkung", "fuente",
                                      "fonte",  "nota",        "bron"};
  static const char *const marks[] = {"* ", "** ", "\u2020", "\u00A9"};
  for (size_t k = 0; k < COUNT_OF(words); k++) {
    if (strncasecmp(cell, words[k], strlen(words[k])) != 0) continue;
    const char *rest = cell + strlen(words[k]);
    if (rest[strspn(rest, "sS() ")] == ':') return true;
  }
  for (size_t k = 0; k < COUNT_OF(marks); k++)
    if (strncmp(cell, marks[k], strlen(marks[k])) == 0) return true;
  return false;
}

size_t grid_end(const TextGrid *grid, size_t first_row) {
  size_t end = grid->rows.count;
  if (grid->rows.items[first_row].extent < 2) return end;
  for (size_t row = end - 1; row > first_row + 1; row--) {
    const Row *cells = &grid->rows.items[row];
    const char *cell = grid_cell(grid, row, 0);
    // A footnote's commas make cells of its clauses, but a row of data may be marked with a star.
    const bool marked = starts_footnote(cell) && (cells->extent == 1 || strchr(cell, ':')) &&
                        !starts_footnote(grid_cell(grid, first_row + 1, 0));
    if (!marked && cells->extent > 1) break;
    if (marked || (cells->after_blank && strchr(cell, ' ') && !numeral_resembles(cell))) end = row;
  }
  return end;
}
