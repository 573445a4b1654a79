// A table of text, printed with its columns aligned.
#ifndef TGM_CLI_TEXT_TABLE_H
#define TGM_CLI_TEXT_TABLE_H

#include "src/cli/terminal.h"

typedef struct TextCell {
  const char *text;
  TextStyle style;
} TextCell;

typedef struct TextTable {
  Arena *arena;
  const char *alignment; // `<` or `>` for each column
  LIST(TextCell) cells;  // row by row
} TextTable;

// `headings` are separated by `|`.
TextTable text_table_new(Arena *arena, const char *alignment, const char *headings);
void text_table_add(TextTable *table, TextStyle style, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void text_table_add_text(TextTable *table, const char *text);
// A dash for NaN, and five digits of a number that is too long for its decimals.
void text_table_add_fixed(TextTable *table, TextStyle style, double value, int decimals);
// To standard output, after an empty line, unless it has only its headings.
void text_table_print(const TextTable *table);

#endif
