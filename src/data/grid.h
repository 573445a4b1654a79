// A file's cells as rows of text, before anything is known about what they mean.
#ifndef TGM_DATA_GRID_H
#define TGM_DATA_GRID_H

#include "runtime/base/index.h"
#include "src/data/inputs.h"

typedef struct Row {
  Index first, count; // its cells
  Index extent;       // up to the last that is not empty
  Index line;
  bool quoted;      // it starts with a quote
  bool after_blank; // a blank row precedes it
} Row;

enum { SEPARATOR_WORKBOOK = 0 };

// Blank rows are left out. Start with the arena and the path set.
typedef struct Grid {
  Arena *arena; // of the two lists; the cells' text is kept with the inputs
  const char *path;
  char separator;
  LIST(Row) rows;
  LIST(const char *) cells;
  size_t closed; // how many cells belong to finished rows
  bool blank_pending;
} Grid;

// Each reports its errors, and then returns false.
bool grid_from_text(Inputs *inputs, const Source *source, Grid *grid);
bool grid_from_workbook(Inputs *inputs, const InputFile *file, Grid *grid);

bool is_workbook(const InputFile *file);

// Trims `text` in place, and keeps it. A row's cells past MAX_COLUMNS + 1 are dropped.
void grid_add_cell(Grid *grid, char *text);
void grid_end_row(Grid *grid, size_t line, bool quoted);
// If it does not: an error.
bool grid_fits_limits(const Grid *grid, Messages *messages);
void grid_report_too_large(Messages *messages, Place place);

// Empty past the end of the row.
static inline const char *grid_cell(const Grid *grid, size_t row, size_t column) {
  const Row *cells = &grid->rows.items[row];
  return column < cells->count ? grid->cells.items[cells->first + column] : "";
}

static inline Place grid_place(const Grid *grid, size_t row) {
  return place_in_file(grid->path, grid->rows.items[row].line);
}

// The row where the table begins, below any titles and comments: its header, if it has one.
size_t grid_first_row(const Grid *grid);
// The row after the table's last, above any footnotes.
size_t grid_end(const Grid *grid, size_t first_row);

#endif
