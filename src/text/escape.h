// Writes users' text so that it stays text: in a terminal, a spreadsheet, JSON and DOT.
#ifndef TGM_TEXT_ESCAPE_H
#define TGM_TEXT_ESCAPE_H

#include "runtime/base/arena.h"

#include <stdio.h>

// With control characters and malformed bytes spelled out, as \n or \x1b. Always valid UTF-8.
const char *escape_printable(Arena *arena, const char *text);
void write_printable(FILE *stream, const char *text);

// One cell, quoted if need be. A would-be formula gets a leading apostrophe, which table_read
// takes off again. Plain numbers are written as they are.
void write_csv_cell(FILE *stream, const char *text);
// One cell of a file that has tabs between its cells and no quotes, with the same guard.
void write_tsv_cell(FILE *stream, const char *text);
// A cell without the apostrophe that write_csv_cell gave it.
const char *csv_cell_unguarded(const char *cell);

// Both write the enclosing quotes. The JSON is also safe inside an HTML <script>.
void write_json_string(FILE *stream, const char *text);
void write_dot_string(FILE *stream, const char *text);

#endif
