// Edge lists: a row for each pair, with or without a header, row names and weights.
#include "src/graph/neighbour_pairs.h"

#include "src/data/numerals.h"
#include "src/text/number.h"

#include <string.h>
#include <strings.h>

#define NO_COLUMN SIZE_MAX

// The usual headings of the two ends.
static const char *const headings[][2] = {
    {"from", "to"},        {"source", "target"}, {"origin", "destination"},
    {"node1", "node2"},    {"id1", "id2"},       {"v1", "v2"},
    {"x1", "x2"},          {"i", "j"},           {"row", "col"},
    {"focal", "neighbor"}, {"id", "neighbour"},  {"id", "neighbor"},
    {"from_id", "to_id"},  {"src", "dst"}};

typedef struct EdgeColumns {
  size_t from, to, weight;
  size_t width;
  bool headed;
} EdgeColumns;

static size_t column_headed(const TextGrid *grid, size_t row, const char *name) {
  for (size_t j = 0; j < grid->rows.items[row].extent; j++)
    if (strcasecmp(grid_cell(grid, row, j), name) == 0) return j;
  return NO_COLUMN;
}

static bool is_number(const char *cell) {
  double value;
  return number_parse(cell, &value);
}

// Cells that are numbers, or that come again or in the data, are ids.
static bool is_header(const PairReader *reader, const TextGrid *grid, size_t top) {
  const Labels *data_ids = reader->request->data_ids;
  bool digits = true;
  if (!*grid_cell(grid, top, 0)) return true;
  for (size_t j = 0; j < 2; j++) {
    const char *cell = grid_cell(grid, top, j);
    if (!*cell || is_number(cell) || (data_ids && labels_find(data_ids, cell) != NO_INDEX))
      return false;
    for (size_t row = top + 1; row < grid->rows.count; row++) {
      if (strcmp(cell, grid_cell(grid, row, 0)) == 0 || strcmp(cell, grid_cell(grid, row, 1)) == 0)
        return false;
      digits &= is_number(grid_cell(grid, row, 0));
    }
  }
  if (!digits)
    READER_WARNING(
        reader, grid->rows.items[top].line,
        "this line is read as column names; if it is a pair of neighbours, put `from,to` above it");
  return true;
}

// R's write.table names the rows but leaves no cell above the names.
static bool has_unheaded_row_names(const TextGrid *grid, size_t top) {
  for (size_t row = top + 1; row < grid->rows.count; row++)
    if (grid->rows.items[row].count != grid->rows.items[top].count + 1) return false;
  return top + 1 < grid->rows.count &&
         grid->rows.items[top + 1].extent > grid->rows.items[top].count &&
         (grid->rows.items[top + 1].quoted || strcmp(grid_cell(grid, top + 1, 0), "1") == 0);
}

static bool find_columns(const PairReader *reader, const TextGrid *grid, size_t top,
                         EdgeColumns *columns) {
  *columns = (EdgeColumns){.width = grid->rows.items[top].extent, .weight = NO_COLUMN};
  for (size_t h = 0; h < COUNT_OF(headings) && !columns->headed; h++) {
    columns->from = column_headed(grid, top, headings[h][0]);
    columns->to = column_headed(grid, top, headings[h][1]);
    columns->headed = columns->from != NO_COLUMN && columns->to != NO_COLUMN;
  }
  if (!columns->headed) {
    columns->headed = is_header(reader, grid, top);
    columns->from = !*grid_cell(grid, top, 0);
    columns->to = columns->from + 1;
    if (columns->width > columns->from + 3) {
      READER_ERROR(reader, grid->rows.items[top].line,
                   "this is not a graph: with %zu columns it is no edge list, and it is not a "
                   "square matrix; name the two ends of each edge `from` and `to`",
                   columns->width);
      return false;
    }
  }
  const size_t shift = columns->headed && has_unheaded_row_names(grid, top);
  columns->from += shift;
  columns->to += shift;
  columns->width = columns->width + shift > columns->to ? columns->width + shift : columns->to + 1;
  if (columns->width == columns->to + 2 && columns->from < columns->to)
    columns->weight = columns->to + 1;
  return true;
}

// A spreadsheet may have grouped an id's digits, as in 37,009.
static const char *id_in(const PairReader *reader, const TextGrid *grid, size_t row,
                         size_t column) {
  const char *cell = grid_cell(grid, row, column);
  if (!*cell || strcmp(cell, "NA") == 0) return NULL;
  char plain[NUMERAL_SIZE];
  double value;
  if (is_number(cell) || !numeral_read(cell, '.', plain, &value)) return cell;
  return arena_text(reader->inputs->arena, plain, strlen(plain));
}

static void warn_of_stray_id(const PairReader *reader) {
  const NeighbourPair *stray = NULL;
  size_t words = 0;
  for (size_t i = reader->list.count; i-- > 0;) {
    const NeighbourPair *link = &reader->list.items[i];
    if (is_number(link->from) && (!link->to || is_number(link->to))) continue;
    stray = link;
    words++;
  }
  if (stray && 10 * words <= reader->list.count)
    READER_WARNING(reader, stray->line,
                   "`%s` is read as an id, although nearly all the others are numbers",
                   is_number(stray->from) ? stray->to : stray->from);
}

static bool is_comment(const TextGrid *grid, size_t row) {
  const char *cell = grid_cell(grid, row, 0);
  const Row cells = grid->rows.items[row];
  return cell[0] == '#' && !cells.quoted && (cells.count == 1 || !cell[1] || cell[1] == ' ');
}

static double weight_in(const TextGrid *grid, size_t row, size_t column) {
  const char *cell = grid_cell(grid, row, column);
  char plain[NUMERAL_SIZE];
  double weight;
  if (strcasecmp(cell, "false") == 0) return 0;
  return numeral_read(cell, '.', plain, &weight) || numeral_read(cell, ',', plain, &weight) ? weight
                                                                                            : 1;
}

// A third column of only 0 and 1 says which pairs are neighbours. Anything else is left unused.
static bool weights_select(const PairReader *reader, const TextGrid *grid, size_t first,
                           size_t column) {
  size_t first_zero = 0, zeros = 0;
  for (size_t row = first; row < grid->rows.count; row++) {
    const double weight = weight_in(grid, row, column);
    if (weight == 0 && zeros++ == 0) first_zero = row;
    if (weight == 0 || weight == 1) continue;
    READER_WARNING(reader, grid->rows.items[row].line,
                   "column %zu (%s here) is ignored: every row is a pair of neighbours, and all "
                   "have the same weight",
                   column + 1, grid_cell(grid, row, column));
    return false;
  }
  if (zeros > 0)
    READER_WARNING(reader, grid->rows.items[first_zero].line,
                   "pairs with 0 in column %zu, as here, are read as not being neighbours",
                   column + 1);
  return true;
}

// Without a header, what looks like a title may be islands, or pairs whose ids are words.
static size_t first_pair(const PairReader *reader, const TextGrid *grid, size_t row) {
  for (; row > 0 && !grid->rows.items[row].after_blank; row--) {
    const char *cell = grid_cell(grid, row - 1, 0);
    if (*cell == '#' || grid->rows.items[row - 1].extent > grid->rows.items[row].extent + 1) break;
    const Labels *data_ids = reader->request->data_ids;
    if (strchr(cell, ' ') && !(data_ids && labels_find(data_ids, cell) != NO_INDEX)) break;
  }
  if (row > 0 && grid_cell(grid, row - 1, 0)[0] != '#')
    READER_WARNING(reader, grid->rows.items[row].line,
                   "the pairs start here, and what is above is read as a title");
  return row;
}

ReadStatus read_edge_list(PairReader *reader, const TextGrid *grid, size_t first_row) {
  EdgeColumns columns;
  if (!find_columns(reader, grid, first_row, &columns)) return READ_FAILED;
  const size_t first = columns.headed ? first_row + 1 : first_pair(reader, grid, first_row),
               end = grid_end(grid, first_row);
  const bool selected =
      columns.weight != NO_COLUMN && weights_select(reader, grid, first, columns.weight);
  bool paired = columns.headed;
  reader->undirected = true;
  for (size_t row = first; row < end; row++) {
    const Row cells = grid->rows.items[row];
    if (is_comment(grid, row)) continue;
    const char *from = id_in(reader, grid, row, columns.from),
               *to = id_in(reader, grid, row, columns.to);
    if (cells.extent > columns.width)
      READER_ERROR(
          reader, cells.line,
          "this row has %u cells, not %zu; an edge list has one pair of neighbours in each row",
          cells.extent, columns.width);
    else if (!from)
      READER_ERROR(reader, cells.line,
                   "this row has no first id; an island is written with the second id empty");
    if (cells.extent > columns.width || !from) return READ_FAILED;
    const bool linked = !selected || weight_in(grid, row, columns.weight) != 0;
    add_pair(reader, from, linked ? to : NULL, cells.line);
    if (to && !linked) add_pair(reader, to, NULL, cells.line);
    paired |= to != NULL;
  }
  if (end < grid->rows.count)
    READER_WARNING(reader, grid->rows.items[end].line,
                   "from this line on, the file is read as footnotes; if these are islands, delete "
                   "the blank line above");
  warn_of_stray_id(reader);
  if (paired) return READ_DONE;
  READER_ERROR(reader, 0,
               "this is not a graph, since no line holds a pair of ids; an edge list has a row "
               "`from,to` for each pair of neighbours");
  return READ_FAILED;
}
