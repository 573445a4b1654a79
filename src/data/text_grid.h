// A file's cells as rows of text, before anything is known about what they mean.
#ifndef TGM_DATA_TEXT_GRID_H
#define TGM_DATA_TEXT_GRID_H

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
typedef struct TextGrid {
  Arena *arena; // of the two lists; the cells' text is kept with the inputs
  const char *path;
  char separator;
  LIST(Row) rows;
  LIST(const char *) cells;
  size_t closed; // how many cells belong to finished rows
  bool blank_pending;
} TextGrid;

// Each cell that is "NA" within quotes points here, which tells it from a bare NA.
extern const char QUOTED_NA[];

// Each reports its errors, and then returns false.
bool grid_from_text(Inputs *inputs, const Source *source, TextGrid *grid);
bool grid_from_workbook(Inputs *inputs, const InputFile *file, TextGrid *grid);

bool is_workbook(const InputFile *file);

// Where the text starts without the spaces around it. `*length` becomes that of what is left.
size_t trim_spaces(const char *text, size_t *length);
// Takes off, in place, the spaces around a cell and what guards it from a spreadsheet.
const char *cell_trimmed(char *text);
// A row's cells past MAX_COLUMNS + 1 are dropped.
void grid_add_cell(TextGrid *grid, const char *cell);
void grid_end_row(TextGrid *grid, size_t line, bool quoted);
// These two are for a grid whose rows have all ended. The second gives the first row from that
// line on.
void grid_set_cell(TextGrid *grid, size_t row, size_t column, const char *cell);
size_t grid_row_at_line(const TextGrid *grid, size_t line);
// If it does not: an error.
bool grid_fits_limits(const TextGrid *grid, Messages *messages);
void grid_report_too_large(Messages *messages, Span span);
// Counting lines and separators is much quicker than splitting, and takes no memory.
size_t count_byte(const char *text, size_t length, char byte);

// Empty past the end of the row.
static inline const char *grid_cell(const TextGrid *grid, size_t row, size_t column) {
  const Row *cells = &grid->rows.items[row];
  return column < cells->count ? grid->cells.items[cells->first + column] : "";
}

static inline Span grid_span(const TextGrid *grid, size_t row) {
  return span_in_file(grid->path, grid->rows.items[row].line);
}

// Whether any cell of the row resembles a number, or is NA.
bool grid_row_has_value(const TextGrid *grid, size_t row);
// The row where the table begins, below any titles and comments: its header, if it has one.
size_t grid_first_row(const TextGrid *grid);
// The row after the table's last, above any footnotes.
size_t grid_end(const TextGrid *grid, size_t first_row);
// The rows below the header that hold data. It tells of those that it leaves out or doubts.
IndexList grid_data_rows(const TextGrid *grid, size_t header, Messages *messages);

#endif
