// Measures each column, then pads its cells.
#include "src/cli/text_table.h"

#include "src/text/escape.h"
#include "src/text/utf8.h"

#include <math.h>
#include <string.h>

TextTable text_table_new(Arena *arena, const char *alignment, const char *headings) {
  TextTable table = {.arena = arena, .alignment = alignment};
  while (table.cells.count < strlen(alignment)) {
    const size_t length = strcspn(headings, "|");
    text_table_add(&table, STYLE_HEADING, "%.*s", (int)length, headings);
    headings += length + (headings[length] == '|');
  }
  return table;
}

void text_table_add(TextTable *table, TextStyle style, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *text = arena_vformat(table->arena, format, arguments);
  va_end(arguments);
  PUSH(table->arena, table->cells, {escape_printable(table->arena, text), style});
}

void text_table_add_text(TextTable *table, const char *text) {
  text_table_add(table, STYLE_NONE, "%s", text);
}

void text_table_add_fixed(TextTable *table, TextStyle style, double value, int decimals) {
  const bool rounds_to_zero = fabs(value) * pow(10, decimals) <= 0.5; // and so takes no sign
  if (isnan(value))
    text_table_add_text(table, "-");
  else if (fabs(value) >= 1e9)
    text_table_add(table, style, "%.5g", value);
  else
    text_table_add(table, style, "%.*f", decimals, rounds_to_zero ? 0 : value);
}

static int width_of(const TextCell *cell) {
  return (int)utf8_count(cell->text, strlen(cell->text));
}

static void print_row(const TextTable *table, const TextCell *row, const int *widths) {
  int owed = 0; // spaces, which are printed only if text follows
  for (size_t c = 0; table->alignment[c]; c++) {
    const int padding = widths[c] - width_of(&row[c]);
    const bool right = table->alignment[c] == '>';
    if (right) owed += padding;
    if (*row[c].text) {
      printf("%*s", owed, "");
      print_styled(stdout, row[c].style, row[c].text);
      owed = 0;
    }
    owed += 2 + (right ? 0 : padding);
  }
  putchar('\n');
}

void text_table_print(const TextTable *table) {
  const size_t columns = strlen(table->alignment);
  if (table->cells.count == columns) return;
  int *widths = NEW(table->arena, int, columns);
  for (size_t first = 0; first < table->cells.count; first += columns)
    for (size_t c = 0; c < columns; c++) {
      const int width = width_of(&table->cells.items[first + c]);
      if (width > widths[c]) widths[c] = width;
    }
  putchar('\n');
  for (size_t first = 0; first < table->cells.count; first += columns)
    print_row(table, &table->cells.items[first], widths);
}
