// Edge lists: a row for each pair, with or without a header, row names and weights.
#include "src/graph/edge_columns.h"

#include "src/data/numerals.h"
#include "src/graph/weights.h"

#include <math.h>
#include <string.h>
#include <strings.h>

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

// NaN if the cell is empty or a word. A `mark` of 0 allows either decimal mark.
static double weight_in(const TextGrid *grid, size_t row, size_t column, char mark) {
  static const char *const words[] = {"false", "true", "no", "yes", "f", "t", "n", "y"};
  const char *cell = grid_cell(grid, row, column);
  for (size_t w = 0; w < COUNT_OF(words); w++)
    if (strcasecmp(cell, words[w]) == 0) return (double)(w % 2);
  char plain[NUMERAL_SIZE];
  double weight;
  if (mark) return numeral_read(cell, mark, plain, &weight) ? weight : NAN;
  return numeral_read(cell, '.', plain, &weight) || numeral_read(cell, ',', plain, &weight) ? weight
                                                                                            : NAN;
}

// That of a column of weights. If nothing tells 1,234 from 1.234: an error, and 0.
static char decimal_mark(const PairReader *reader, const TextGrid *grid, size_t first, size_t end,
                         size_t column) {
  size_t doubtful = end;
  for (size_t row = first; row < end; row++) {
    const double point = weight_in(grid, row, column, '.'),
                 comma = weight_in(grid, row, column, ',');
    if (isnan(point) != isnan(comma)) return isnan(comma) ? '.' : ',';
    if (doubtful == end && (point > comma || (point < comma && grid->separator == ';')))
      doubtful = row;
  }
  if (doubtful == end) return '.';
  READER_ERROR(reader, grid->rows.items[doubtful].line,
               "the weight %s could have a decimal mark or a thousands mark; save the weights with "
               "no grouping of digits, and other than three decimals",
               grid_cell(grid, doubtful, column));
  return 0;
}

// Whether a 0 says that a pair are not neighbours: it does as a weight, or among only 0 and 1, but
// not as a distance or the length of a border. Other values are left unused.
static bool zeros_exclude(const PairReader *reader, const TextGrid *grid, size_t first, size_t end,
                          const EdgeColumns *columns) {
  const size_t column = columns->weight;
  size_t zero = end, other = end; // the first row of each
  for (size_t row = end; row-- > first;) {
    if (is_comment_row(grid, row) || !id_in(reader, grid, row, columns->to)) continue;
    const double weight = weight_in(grid, row, column, 0);
    if (weight == 0) zero = row;
    if (weight != 0 && weight != 1) other = row;
  }
  const bool exclude = zero < end && (other == end || columns->holds_weights);
  if (exclude)
    READER_WARNING(reader, grid->rows.items[zero].line,
                   "pairs with 0 in column %zu, as here, are read as not being neighbours%s",
                   column + 1, other < end ? ", and all the others have the same weight" : "");
  else if (other < end)
    READER_WARNING(reader, grid->rows.items[other].line,
                   "column %zu (%s here) is ignored: every row is a pair of neighbours%s, and all "
                   "have the same weight unless graph() is given `weights =`",
                   column + 1,
                   *grid_cell(grid, other, column) ? grid_cell(grid, other, column) : "empty",
                   zero < end ? ", even with 0 there (head it `weight` to leave those out)" : "");
  return exclude;
}

// spdep gives an island the neighbour 0, which would join all the islands through an area 0.
static void drop_zero_neighbours(PairReader *reader) {
  NeighbourPair *pairs = reader->list.items;
  const size_t count = reader->list.count;
  const char **others = NEW(reader->scratch, const char *, 2 * count);
  size_t zeros = 0, line = 0;
  for (size_t i = count; i-- > 0;) {
    if (strcmp(pairs[i].from, "0") == 0) return;
    if (pairs[i].to && strcmp(pairs[i].to, "0") == 0)
      zeros++, line = pairs[i].line;
    else
      others[2 * i] = pairs[i].from, others[2 * i + 1] = pairs[i].to;
  }
  if (zeros == 0 || zeros == count || is_data_id(reader, "0")) return;
  const Labels linked = labels_of(reader->scratch, others, 2 * count, NULL);
  for (size_t i = 0; i < count; i++)
    if (!others[2 * i] && labels_find(&linked, pairs[i].from) != NO_INDEX) return;
  for (size_t i = 0; i < count; i++)
    if (!others[2 * i]) pairs[i].to = NULL;
  READER_WARNING(reader, line, "the neighbour 0, as here, is read as marking an island");
}

// ArcGIS heads its lines of id, id and weight with the name of the id field.
static bool is_field_name(const PairReader *reader, const TextGrid *grid, size_t row) {
  const char *cell = grid_cell(grid, row, 0);
  if (grid->rows.items[row].extent > 1 || is_number(cell) || is_data_id(reader, cell)) return false;
  for (size_t below = row + 1; below < grid->rows.count; below++)
    if (!is_number(grid_cell(grid, below, 0)) && !is_comment_row(grid, below)) return false;
  return true;
}

// Without a header, what looks like a title may be islands, or pairs whose ids are words.
static size_t first_pair(const PairReader *reader, const TextGrid *grid, size_t row) {
  for (; row > 0 && !grid->rows.items[row].after_blank; row--) {
    const char *cell = grid_cell(grid, row - 1, 0);
    if (*cell == '#' || grid->rows.items[row - 1].extent > grid->rows.items[row].extent + 1) break;
    if (strchr(cell, ' ') && !is_data_id(reader, cell)) break;
    if (is_field_name(reader, grid, row - 1)) break;
  }
  if (row == 1 && grid->rows.items[1].extent == 3 && !strchr(grid_cell(grid, 0, 0), ' ') &&
      is_field_name(reader, grid, 0))
    return row;
  if (row > 0 && grid_cell(grid, row - 1, 0)[0] != '#')
    READER_WARNING(reader, grid->rows.items[row].line,
                   "the pairs start here, and what is above is read as a title");
  return row;
}

static bool repeats_header(const TextGrid *grid, size_t row, size_t header) {
  for (size_t j = 0; j < grid->rows.items[header].extent; j++)
    if (strcmp(grid_cell(grid, row, j), grid_cell(grid, header, j)) != 0) return false;
  return true;
}

ReadStatus read_edge_list(PairReader *reader, const TextGrid *grid, size_t first_row) {
  EdgeColumns columns;
  if (first_row + 1 < grid->rows.count && is_field_name(reader, grid, first_row)) first_row++;
  if (!find_edge_columns(reader, grid, first_row, &columns)) return READ_FAILED;
  const size_t first = columns.headed ? first_row + 1 : first_pair(reader, grid, first_row),
               end = grid_end(grid, first_row);
  const bool weighted = reader->request->weighted;
  char mark = '.';
  if (weighted) mark = decimal_mark(reader, grid, first, end, columns.weight);
  if (!mark) return READ_FAILED;
  const bool selected =
      !weighted && columns.weight != NO_COLUMN && zeros_exclude(reader, grid, first, end, &columns);
  bool paired = columns.headed;
  reader->undirected = true;
  reader->omits_islands = names_two_ends(grid, first_row) && columns.width > 2;
  for (size_t row = first; row < end; row++) {
    const Row cells = grid->rows.items[row];
    if (is_comment_row(grid, row)) continue;
    if (columns.headed && repeats_header(grid, row, first_row)) {
      READER_WARNING(reader, cells.line, "this row repeats the column names, and is passed over");
      continue;
    }
    const char *from = id_in(reader, grid, row, columns.from),
               *to = id_in(reader, grid, row, columns.to);
    if (cells.extent > columns.width)
      READER_ERROR(
          reader, cells.line,
          "this row has %u cells, not %zu; an edge list has one pair of neighbours in each row",
          cells.extent, columns.width);
    else if (!from)
      READER_ERROR(reader, cells.line,
                   "this row has no first id; repeat it on each of an area's rows, and write an "
                   "island with the second id empty");
    if (cells.extent > columns.width || !from) return READ_FAILED;
    const bool linked = !selected || weight_in(grid, row, columns.weight, 0) != 0;
    add_weighted_pair(reader, from, linked ? to : NULL,
                      weighted ? weight_in(grid, row, columns.weight, mark) : 1, cells.line);
    if (to && !linked) add_pair(reader, to, NULL, cells.line);
    paired |= to != NULL;
  }
  if (end < grid->rows.count)
    READER_WARNING(reader, grid->rows.items[end].line,
                   "from this line on, the file is read as footnotes; if these are islands, delete "
                   "the blank line above");
  drop_zero_neighbours(reader);
  if (paired) return READ_DONE;
  READER_ERROR(reader, 0,
               "this is not a graph, since no line holds a pair of ids; an edge list has a row "
               "`from,to` for each pair of neighbours");
  return READ_FAILED;
}
