// A row for each area, with its neighbours in further columns or listed in a cell. Such a table is
// told from an edge list by its headings, or by its cells being the ids of other rows.
#include "src/graph/edge_columns.h"
#include "src/graph/id_lists.h"

#include "src/text/listing.h"

#include <string.h>
#include <strings.h>

enum { MOST_ID_COLUMNS = 16, MOST_TITLE_ROWS = 20, MOST_COLUMNS_OF_NEIGHBOURS = 500 };

typedef struct RowTable {
  PairReader *reader;
  const TextGrid *grid;
  size_t first, end; // the rows of the areas
  size_t header;     // or NO_HEADER
  size_t width, id_column;
  bool *holds_neighbours; // by column
  size_t named_columns;   // that are headed as neighbours
  IdSplitter splitter;
} RowTable;

#define NO_HEADER SIZE_MAX

// `neighbours`, `Adjacent areas`, `nb`, or a short stem and a number, as in `n1` and `nn_2`.
static bool heads_neighbours(const char *heading) {
  static const char *const starts[] = {"neighb", "adjacent", "adjacency", "borders"};
  static const char *const stems[] = {"n", "nn", "nb", "nbr", "nbrs", "adj"};
  for (size_t i = 0; i < COUNT_OF(starts); i++)
    if (strncasecmp(heading, starts[i], strlen(starts[i])) == 0) return true;
  const size_t stem = strcspn(heading, "_. 0123456789");
  if (heading[stem + strspn(heading + stem, "_. 0123456789")]) return false;
  for (size_t i = 0; i < COUNT_OF(stems); i++)
    if (strlen(stems[i]) == stem && strncasecmp(heading, stems[i], stem) == 0)
      return heading[stem] || stem > 1;
  return false;
}

static IdSplitter splitter_for(const RowTable *table, size_t column, size_t first) {
  const char **areas = NEW(table->reader->scratch, const char *, table->end);
  for (size_t row = first; row < table->end; row++)
    if (!is_comment_row(table->grid, row) && *grid_cell(table->grid, row, column))
      areas[row] = grid_cell(table->grid, row, column);
  return id_splitter(table->reader, areas, table->end);
}

static bool is_plainly_header(const RowTable *table, size_t row) {
  bool headed = !*grid_cell(table->grid, row, 0);
  for (size_t j = 0; j < table->grid->rows.items[row].extent; j++) {
    const char *cell = grid_cell(table->grid, row, j);
    headed |= heads_neighbours(cell) && !is_known_id(&table->splitter, cell);
  }
  return headed;
}

// Whether the row's first cell is a number, is in the data, or stands in some later row.
static bool starts_with_id(const RowTable *table, size_t row) {
  const TextGrid *grid = table->grid;
  const char *id = grid_cell(grid, row, 0);
  if (!*id || is_comment_row(grid, row)) return false;
  if (is_number(id) || is_data_id(table->reader, id)) return true;
  for (size_t j = 1; j < grid->rows.items[row].extent; j++)
    if (labels_find(&table->splitter.areas, grid_cell(grid, row, j)) != NO_INDEX) return true;
  TextList ids = {0};
  split_ids(&table->splitter, grid_cell(grid, row, 1), &ids);
  for (size_t k = 0; k < ids.count; k++)
    if (is_known_id(&table->splitter, ids.items[k])) return true;
  for (size_t other = row + 1; other < table->end; other++)
    if (strcmp(id, grid_cell(grid, other, 0)) == 0 || strcmp(id, grid_cell(grid, other, 1)) == 0)
      return true;
  return false;
}

// The header is the last row above the areas that has several cells. Lone words below it, or where
// there is none, are islands.
static void find_rows(RowTable *table) {
  const TextGrid *grid = table->grid;
  const size_t top = grid_first_row(grid);
  table->end = grid_end(grid, top);
  table->splitter = splitter_for(table, 0, top + 1);
  size_t row = 0;
  while (row < table->end && row < MOST_TITLE_ROWS && !starts_with_id(table, row))
    row++;
  if (row == table->end || row == MOST_TITLE_ROWS) row = top;
  if (top + 1 < table->end && is_plainly_header(table, top)) row = top + 1;
  table->header = NO_HEADER;
  for (table->first = row; row-- > 0 && table->header == NO_HEADER;) {
    TextList ids = {0};
    for (size_t j = 1; j < grid->rows.items[row].extent; j++)
      split_ids(&table->splitter, grid_cell(grid, row, j), &ids);
    if (ids.count > 0 && !is_comment_row(grid, row)) table->header = row;
    if (table->header != NO_HEADER)
      table->first = row + 1;
    else if (table->first == row + 1 && !strchr(grid_cell(grid, row, 0), ' ') &&
             !grid->rows.items[row + 1].after_blank && ids.count == 0)
      table->first = row;
  }
  for (row = table->first; row < table->end; row++)
    if (grid->rows.items[row].extent > table->width) table->width = grid->rows.items[row].extent;
}

static const char *heading(const RowTable *table, size_t column) {
  return table->header == NO_HEADER ? "" : grid_cell(table->grid, table->header, column);
}

// `ids` is emptied first.
static void row_neighbours(const RowTable *table, size_t row, size_t from_column, TextList *ids) {
  ids->count = 0;
  for (size_t j = from_column;
       !is_comment_row(table->grid, row) && j < table->grid->rows.items[row].extent; j++)
    if (table->holds_neighbours[j])
      split_ids(&table->splitter, grid_cell(table->grid, row, j), ids);
}

static size_t known_neighbours(const RowTable *table) {
  TextList ids = {0};
  size_t known = 0;
  for (size_t row = table->first; row < table->end; row++) {
    row_neighbours(table, row, 0, &ids);
    for (size_t k = 0; k < ids.count; k++)
      known += labels_find(&table->splitter.areas, ids.items[k]) != NO_INDEX;
  }
  return known;
}

static bool counts_the_rest(const RowTable *table, size_t column) {
  TextList ids = {0};
  double count;
  for (size_t row = table->first; row < table->end; row++) {
    if (is_comment_row(table->grid, row)) continue;
    row_neighbours(table, row, column + 1, &ids);
    if (!number_parse(grid_cell(table->grid, row, column), &count) || count != (double)ids.count)
      return false;
  }
  return column + 1 < table->width &&
         !(table->named_columns > 0 && strchr(heading(table, column), '1'));
}

// Where headings name the neighbours, the areas are in whichever other column has most of them.
static void find_columns(RowTable *table) {
  table->holds_neighbours = NEW(table->reader->scratch, bool, table->width + 1);
  for (size_t j = 0; j < table->width; j++) {
    const bool runs_on = j > 0 && !*heading(table, j) && table->holds_neighbours[j - 1];
    table->holds_neighbours[j] = runs_on || heads_neighbours(heading(table, j));
    table->named_columns += table->holds_neighbours[j] && !runs_on;
  }
  const bool named = table->named_columns > 0;
  size_t best = table->header != NO_HEADER && !*heading(table, 0) && *heading(table, 1) &&
                !is_number(heading(table, 1)) && !named,
         most = 0;
  for (size_t j = best + 1; !named && j < table->width; j++)
    table->holds_neighbours[j] = true;
  for (size_t j = 0; named && j < table->width && j < MOST_ID_COLUMNS; j++) {
    if (table->holds_neighbours[j]) continue;
    table->splitter = splitter_for(table, j, table->first);
    const size_t known = known_neighbours(table);
    if (known > most || (known == most && known > 0 && !*heading(table, best)))
      most = known, best = j;
  }
  table->id_column = best;
  table->splitter = splitter_for(table, best, table->first);
  size_t j = 1;
  while (j < table->width && !table->holds_neighbours[j])
    j++;
  if (j < table->width && counts_the_rest(table, j)) table->holds_neighbours[j] = false;
}

typedef struct RowEvidence {
  size_t areas, neighbours;
  size_t known, irregular, mutual; // neighbours; the irregular are repeats, or the area itself
  size_t listed, listed_known;     // those that shared a cell or were in brackets
  bool several;                    // some row has more than one
} RowEvidence;

static void add_row(const RowTable *table, size_t row, TextList *ids, RowEvidence *evidence) {
  const char *area = grid_cell(table->grid, row, table->id_column);
  const size_t line = table->grid->rows.items[row].line;
  add_pair(table->reader, area, NULL, line);
  evidence->areas += *area != 0;
  const size_t before = evidence->neighbours;
  for (size_t j = 0; j < table->grid->rows.items[row].extent; j++) {
    const char *cell = grid_cell(table->grid, row, j);
    ids->count = 0;
    if (table->holds_neighbours[j]) split_ids(&table->splitter, cell, ids);
    for (size_t k = 0; k < ids->count; k++) {
      const bool known = is_known_id(&table->splitter, ids->items[k]),
                 listed = ids->items[k] != cell;
      add_pair(table->reader, area, ids->items[k], line);
      evidence->neighbours++, evidence->known += known;
      evidence->listed += listed, evidence->listed_known += listed && known;
    }
  }
  evidence->several |= evidence->neighbours > before + 1;
}

static void count_mutual(const RowTable *table, RowEvidence *evidence) {
  const PairReader *reader = table->reader;
  Arena *scratch = arena_child(reader->scratch);
  const Labels *areas = &table->splitter.areas;
  LIST(Triplet) pairs = {0};
  for (size_t i = 0; i < reader->list.count; i++) {
    const Index from = labels_find(areas, reader->list.items[i].from);
    const Index to = labels_find(areas, reader->list.items[i].to);
    if (from == NO_INDEX || to == NO_INDEX) continue;
    evidence->irregular++;
    if (from != to) PUSH(scratch, pairs, (Triplet){from, to, 1});
  }
  const Pattern given =
      sparse_from_triplets(scratch, areas->count, areas->count, pairs.items, pairs.count).pattern;
  evidence->irregular -= pattern_entries(&given);
  for (Index from = 0; from < given.rows; from++)
    for (Index e = given.start[from]; e < given.start[from + 1]; e++)
      evidence->mutual += pattern_find(&given, given.column[e], from) != NO_INDEX;
  arena_free(scratch);
}

static bool is_convincing(const RowTable *table, const RowEvidence *evidence) {
  if (2 * evidence->listed_known > evidence->listed) return true;
  const size_t width = table->width - (table->named_columns > 0 ? 0 : table->id_column);
  if (width < 3 || table->splitter.areas.count < evidence->areas ||
      2 * evidence->known <= evidence->neighbours)
    return false;
  // `n1` and `n2` might be the two nodes of numbered edges.
  if (table->named_columns > (evidence->irregular > 0 ? 2 : 1)) return true;
  // A few repeats may be slips, but a matrix or a column of weights would give many.
  if (!evidence->several || 10 * evidence->irregular > evidence->neighbours + 5) return false;
  if (4 * evidence->mutual > 3 * evidence->neighbours) return true;
  // Each pair is given once. A third column of numbers is more likely a weight.
  return evidence->irregular == 0 && 4 * evidence->known >= 3 * evidence->neighbours &&
         width < evidence->areas && (width > 3 || !table->splitter.areas.number) &&
         !(table->header != NO_HEADER && names_two_ends(table->grid, table->header));
}

static void say_what_was_passed_over(const RowTable *table, const RowEvidence *evidence) {
  const PairReader *reader = table->reader;
  const TextGrid *grid = table->grid;
  const size_t top = table->header == NO_HEADER ? table->first : table->header;
  if (top > 0 && !is_comment_row(grid, top - 1))
    READER_WARNING(reader, grid->rows.items[top].line,
                   "the table starts here, and what is above is read as a title");
  if (table->header != NO_HEADER && table->named_columns == 0 && !table->splitter.areas.number &&
      !names_two_ends(grid, top))
    READER_WARNING(
        reader, grid->rows.items[top].line,
        "this line is read as column names; if it is an area, put `area,neighbours` above it");
  if (table->end < grid->rows.count)
    READER_WARNING(reader, grid->rows.items[table->end].line,
                   "from this line on, the file is read as footnotes; if these are islands, delete "
                   "the blank line above");
  Listing unused = {0}, rowless = {0};
  for (size_t j = 0; j < table->width; j++)
    if (j != table->id_column && !table->holds_neighbours[j] && *heading(table, j))
      listing_add(reader->scratch, &unused, "`%s`", heading(table, j));
  if (unused.count > 0)
    report_note(reader->inputs->messages, span_in_file(reader->path, 0),
                "each row is read as `%s` and its neighbours; not used: %s",
                heading(table, table->id_column), listing_text(reader->scratch, &unused));
  size_t line = 0;
  for (size_t i = 0; evidence->several && i < reader->list.count; i++) {
    const NeighbourPair *pair = &reader->list.items[i];
    if (!pair->to || is_known_id(&table->splitter, pair->to)) continue;
    if (line == 0) line = pair->line;
    listing_add(reader->scratch, &rowless, "%s", pair->to);
  }
  if (line > 0)
    READER_WARNING(reader, line,
                   "these neighbours have no row of their own, and are read as areas: %s",
                   listing_text(reader->scratch, &rowless));
}

// Spares a long edge list the search: its rows have two cells, with nothing that could divide them.
static bool has_only_plain_pairs(const TextGrid *grid) {
  for (size_t row = 0; row < grid->rows.count; row++)
    if (grid->rows.items[row].extent > 2) return false;
  for (size_t i = 0; i < grid->cells.count; i++)
    if (strpbrk(grid->cells.items[i], ",;|/:\n ([{'\"")) return false;
  return true;
}

ReadStatus read_neighbour_rows(PairReader *reader, const TextGrid *grid, bool certain) {
  if (!certain && has_only_plain_pairs(grid)) return READ_OTHER_FORMAT;
  RowTable table = {.reader = reader, .grid = grid};
  find_rows(&table);
  if (!certain && table.width > MOST_COLUMNS_OF_NEIGHBOURS) return READ_OTHER_FORMAT;
  find_columns(&table);
  RowEvidence evidence = {0};
  TextList ids = {0};
  size_t nameless = 0; // a line
  for (size_t row = table.first; row < table.end && nameless == 0; row++) {
    if (is_comment_row(grid, row)) continue;
    if (!*grid_cell(grid, row, table.id_column)) nameless = grid->rows.items[row].line;
    add_row(&table, row, &ids, &evidence);
  }
  count_mutual(&table, &evidence);
  if (!certain && !is_convincing(&table, &evidence)) {
    reader->list.count = 0;
    return READ_OTHER_FORMAT;
  }
  if (nameless > 0) {
    READER_ERROR(reader, nameless, "this row lists neighbours, but no area");
    return READ_FAILED;
  }
  reader->undirected =
      4 * evidence.mutual < evidence.neighbours || table.splitter.areas.count < evidence.areas;
  say_what_was_passed_over(&table, &evidence);
  return READ_DONE;
}
