// Lays a grid out as named columns, and refuses one whose rows do not line up with its header.
#include "src/data/columns.h"

#include "src/data/labels.h"
#include "src/data/limits.h"
#include "src/data/text_grid.h"
#include "src/text/listing.h"
#include "src/text/number.h"

#include <string.h>

enum { RAGGED_ROWS_SHOWN = 5 };

static const char row_names[] = "row_names";

typedef struct TableLayout {
  const TextGrid *grid;
  Messages *messages;
  size_t header;
  IndexList rows;
  size_t shift; // 1 if the header has no cell over the row names
  size_t width;
} TableLayout;

// As R's write.table leaves them. Beside commas they must be quoted, or a decimal comma in each
// row would pass for them.
static bool has_unheaded_row_names(const TableLayout *layout) {
  const TextGrid *grid = layout->grid;
  const Row header = grid->rows.items[layout->header];
  if (grid->separator == SEPARATOR_WORKBOOK) return false;
  bool used = false;
  const char **names = NEW(grid->arena, const char *, layout->rows.count);
  for (size_t i = 0; i < layout->rows.count; i++) {
    const Row row = grid->rows.items[layout->rows.items[i]];
    if (row.count != header.count + 1 || (grid->separator == ',' && !row.quoted)) return false;
    used |= row.extent == row.count;
    names[i] = grid_cell(grid, layout->rows.items[i], 0);
  }
  return used &&
         labels_of(grid->arena, names, layout->rows.count, NULL).count == layout->rows.count;
}

static const char *ragged_remedy(const TextGrid *grid, bool too_long) {
  if (!too_long) return "write NA for each missing value";
  if (grid->separator == ',') return "name every column, and quote any cell that holds a comma";
  if (grid->separator == ' ') return "name every column, and quote any cell that holds a space";
  return "name every column";
}

static bool rows_line_up(const TableLayout *layout) {
  const TextGrid *grid = layout->grid;
  const Row header = grid->rows.items[layout->header];
  size_t ragged = 0;
  for (size_t i = 0; i < layout->rows.count && ragged < RAGGED_ROWS_SHOWN; i++) {
    const size_t index = layout->rows.items[i];
    const Row row = grid->rows.items[index];
    const bool too_long = row.extent > layout->width;
    if (!too_long && (row.count >= layout->width || grid->separator == SEPARATOR_WORKBOOK))
      continue;
    ragged++;
    report_error(layout->messages, grid_span(grid, index),
                 "this row has %s, but the header on line %u names %s; %s",
                 counted(grid->arena, too_long ? row.extent : row.count, "cell"), header.line,
                 counted(grid->arena, header.extent, "column"), ragged_remedy(grid, too_long));
  }
  return ragged == 0;
}

static bool header_is_sound(const TableLayout *layout) {
  const TextGrid *grid = layout->grid;
  const size_t extent = grid->rows.items[layout->header].extent;
  size_t numbers = 0;
  double value;
  for (size_t j = 0; j < extent; j++)
    numbers += number_parse(grid_cell(grid, layout->header, j), &value);
  if (numbers == extent ||
      (numbers > 0 && number_parse(grid_cell(grid, layout->header, 0), &value))) {
    report_error(layout->messages, grid_span(grid, layout->header),
                 "the table starts with values; add a line above them that names the columns");
    return false;
  }
  if (numbers > 0 && numbers + 1 >= extent)
    report_warning(
        layout->messages, grid_span(grid, layout->header),
        "this line is read as the column names; if it is data, add a line of names above it");
  for (size_t i = 0; extent > 1 && i < layout->rows.count; i++) {
    size_t same = 0;
    while (same < extent && strcmp(grid_cell(grid, layout->rows.items[i], same),
                                   grid_cell(grid, layout->header, same)) == 0)
      same++;
    if (same < extent) continue;
    report_error(layout->messages, grid_span(grid, layout->rows.items[i]),
                 "this row repeats the column names; delete it");
    return false;
  }
  return true;
}

// A name that was wrapped in its cell becomes one line.
static const char *column_name(Arena *arena, const TableLayout *layout, size_t column) {
  if (column < layout->shift) return "";
  const char *cell = grid_cell(layout->grid, layout->header, column - layout->shift);
  if (cell[0] == '#' && cell[1] == ' ' && column == 0 &&
      !layout->grid->rows.items[layout->header].quoted)
    cell += 2;
  char *name = arena_text(arena, cell, strlen(cell));
  for (char *end = name; (end = strchr(end, '\n'));)
    *end = ' ';
  return name;
}

static bool only_counts_rows(const char *const *cells, size_t count) {
  double first = 0, value;
  for (size_t i = 0; i < count; i++) {
    if (!cells[i] || !number_parse(cells[i], &value)) return false;
    if (i == 0) first = value;
    if (value != first + (double)i) return false;
  }
  return first == 0 || first == 1;
}

// Keeps an unnamed column only if it holds row names that say more than the row's number.
static bool add_column(RawTable *raw, const TableLayout *layout, size_t column,
                       const char **cells) {
  const char *name = column_name(raw->arena, layout, column);
  const Span span = grid_span(layout->grid, layout->header);
  if (!*name) {
    size_t row = 0;
    while (row < raw->row_count && (!cells[row] || is_na(cells[row])))
      row++;
    if (row == raw->row_count || (column == 0 && only_counts_rows(cells, raw->row_count)))
      return true;
    if (column > 0) {
      report_error(raw->messages, span,
                   "column %zu has no name, but holds `%s` on line %zu; name it or delete it",
                   column + 1, cells[row], raw->line[row]);
      return false;
    }
    name = row_names;
    report_note(raw->messages, span, "the first column has no name, and is read as `%s`", name);
  }
  raw->cells[raw->column_count] = cells;
  raw->columns[raw->column_count++] = (Column){.name = name, .text = cells};
  return true;
}

static bool fill_columns(RawTable *raw, const TableLayout *layout) {
  const TextGrid *grid = layout->grid;
  size_t *line = NEW(raw->arena, size_t, raw->row_count);
  const char **cells = NEW(raw->arena, const char *, raw->row_count * layout->width);
  for (size_t i = 0; i < raw->row_count; i++) {
    line[i] = grid->rows.items[layout->rows.items[i]].line;
    for (size_t j = 0; j < layout->width; j++) {
      const char *cell = grid_cell(grid, layout->rows.items[i], j);
      if (*cell) cells[j * raw->row_count + i] = cell;
    }
  }
  raw->line = line;
  raw->columns = NEW(raw->arena, Column, layout->width);
  raw->cells = NEW(raw->arena, const char **, layout->width);
  bool named = true;
  for (size_t j = 0; j < layout->width; j++)
    named &= add_column(raw, layout, j, cells + j * raw->row_count);
  return named;
}

bool raw_table_lay_out(RawTable *raw, const TextGrid *grid) {
  if (grid->rows.count == 0) {
    report_error(raw->messages, span_in_file(grid->path, 0),
                 "this file is empty; it needs a line of column names, then rows");
    return false;
  }
  TableLayout layout = {.grid = grid, .messages = raw->messages};
  layout.header = grid_first_row(grid);
  layout.rows = grid_data_rows(grid, layout.header, raw->messages);
  if (!header_is_sound(&layout)) return false;
  layout.shift = has_unheaded_row_names(&layout);
  layout.width = grid->rows.items[layout.header].extent + layout.shift;
  raw->row_count = layout.rows.count;
  raw->separator = grid->separator;
  if (raw->row_count == 0)
    report_error(raw->messages, grid_span(grid, layout.header),
                 "there are column names here, but no rows below them");
  else if (raw->row_count * layout.width > MAX_CELLS)
    grid_report_too_large(raw->messages, span_in_file(grid->path, 0));
  else
    return rows_line_up(&layout) && fill_columns(raw, &layout) &&
           column_names_differ(raw->arena, raw->messages, grid_span(grid, layout.header),
                               raw->columns, raw->column_count);
  return false;
}
