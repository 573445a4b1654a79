// Spells a table out, and compares it and the messages about it with what a test expects.
#include "tests/support/tables.h"

#include "tests/support/check.h"

#include <string.h>

static void write_cell(Arena *arena, FILE *stream, const Column *column, size_t row) {
  const char *text = column->text[row];
  (void)fprintf(stream, "%s%s", row ? "|" : "", column->stray_row == row ? "!" : "");
  (void)fprintf(stream, !text || column->number ? "%s" : "[%s]", text ? text : "NA");
  if (!column->number) return;
  const char *number = arena_format(arena, "%.15g", column->number[row]);
  if (text ? strcmp(text, number) != 0 : !isnan(column->number[row]))
    (void)fprintf(stream, "#%s", number);
}

static const char *spelled(Arena *arena, const Table *table) {
  if (!table) return "refused";
  Capture *capture = capture_start(arena);
  for (size_t j = 0; j < table->column_count; j++) {
    const Column *column = &table->columns[j];
    (void)fprintf(capture->stream, "%s%s=", j ? " " : "", column->name);
    for (size_t row = 0; row < table->row_count; row++)
      write_cell(arena, capture->stream, column, row);
    size_t count = column->levels ? table->row_count : 0;
    const char *const *levels = column_ordered_labels(arena, column, &count);
    for (size_t k = 0; k < count; k++)
      (void)fprintf(capture->stream, "%c%s%s", k ? '<' : '(', levels[k], k + 1 < count ? "" : ")");
  }
  return captured_text(arena, capture);
}

void assert_table(const Inputs *inputs, const Table *table, const char *expected,
                  const char *said) {
  for (size_t j = 0; table && j < table->column_count; j++) {
    const ColumnNote *note = table->columns[j].note;
    if (note)
      (note->is_warning ? report_warning : report_note)(inputs->messages, note->span, "%s",
                                                        note->text);
  }
  const char *found = spelled(inputs->arena, table);
  assert_said(inputs, said, found);
  assert_string_equal(found, expected ? expected : "refused");
  assert_int_equal(messages_error_count(inputs->messages) > 0, !table);
}
