// Measures each column, then pads its cells.
#include "src/cli/grid.h"

#include "src/text/escape.h"
#include "src/text/utf8.h"

#include <math.h>
#include <string.h>

Grid grid_new(Arena *arena, const char *alignment, const char *headings) {
  Grid grid = {.arena = arena, .alignment = alignment};
  while (grid.cells.count < strlen(alignment)) {
    const size_t length = strcspn(headings, "|");
    grid_add(&grid, TINT_HEADING, "%.*s", (int)length, headings);
    headings += length + (headings[length] == '|');
  }
  return grid;
}

void grid_add(Grid *grid, Tint tint, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = arena_vformat(grid->arena, format, arguments);
  va_end(arguments);
  PUSH(grid->arena, grid->cells, {escape_printable(grid->arena, text), tint});
}

void grid_add_text(Grid *grid, const char *text) {
  grid_add(grid, TINT_NONE, "%s", text);
}

void grid_add_fixed(Grid *grid, Tint tint, double value, int decimals) {
  const bool rounds_to_zero = fabs(value) * pow(10, decimals) <= 0.5; // and so takes no sign
  if (isnan(value))
    grid_add_text(grid, "-");
  else if (fabs(value) >= 1e9)
    grid_add(grid, tint, "%.5g", value);
  else
    grid_add(grid, tint, "%.*f", decimals, rounds_to_zero ? 0 : value);
}

static int width_of(const GridCell *cell) {
  return (int)utf8_count(cell->text, strlen(cell->text));
}

static void print_row(const Grid *grid, const GridCell *row, const int *widths) {
  int owed = 0; // spaces, which are printed only if text follows
  for (size_t c = 0; grid->alignment[c]; c++) {
    const int padding = widths[c] - width_of(&row[c]);
    const bool right = grid->alignment[c] == '>';
    if (right) owed += padding;
    if (*row[c].text) {
      printf("%*s", owed, "");
      print_tinted(stdout, row[c].tint, row[c].text);
      owed = 0;
    }
    owed += 2 + (right ? 0 : padding);
  }
  putchar('\n');
}

void grid_print(const Grid *grid) {
  const size_t columns = strlen(grid->alignment);
  if (grid->cells.count == columns) return;
  int *widths = NEW(grid->arena, int, columns);
  for (size_t first = 0; first < grid->cells.count; first += columns)
    for (size_t c = 0; c < columns; c++) {
      const int width = width_of(&grid->cells.items[first + c]);
      if (width > widths[c]) widths[c] = width;
    }
  putchar('\n');
  for (size_t first = 0; first < grid->cells.count; first += columns)
    print_row(grid, &grid->cells.items[first], widths);
}
