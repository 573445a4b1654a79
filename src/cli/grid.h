// A table of text, printed with its columns aligned.
#ifndef TGM_CLI_GRID_H
#define TGM_CLI_GRID_H

#include "src/cli/terminal.h"

typedef struct GridCell {
  const char *text;
  Tint tint;
} GridCell;

typedef struct Grid {
  Arena *arena;
  const char *alignment; // `<` or `>` for each column
  LIST(GridCell) cells;  // row by row
} Grid;

// `headings` are separated by `|`.
Grid grid_new(Arena *arena, const char *alignment, const char *headings);
void grid_add(Grid *grid, Tint tint, const char *format, ...) __attribute__((format(printf, 3, 4)));
void grid_add_text(Grid *grid, const char *text);
// A dash for NaN, and five digits of a number that is too long for its decimals.
void grid_add_fixed(Grid *grid, Tint tint, double value, int decimals);
// To standard output, after an empty line, unless it has only its headings.
void grid_print(const Grid *grid);

#endif
