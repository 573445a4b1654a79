// Finds the two ends by their headings or, failing that, as the columns that share their values.
#include "src/graph/edge_columns.h"

#include "src/graph/weights.h"
#include "src/text/listing.h"

#include <string.h>
#include <strings.h>

enum { MOST_COLUMNS_COMPARED = 16, MOST_ROWS_COMPARED = 20000 };

static const char *const usual_headings[][2] = {
    {"from", "to"},        {"source", "target"}, {"origin", "destination"},
    {"node1", "node2"},    {"id1", "id2"},       {"v1", "v2"},
    {"x1", "x2"},          {"i", "j"},           {"row", "col"},
    {"focal", "neighbor"}, {"id", "neighbour"},  {"id", "neighbor"},
    {"from_id", "to_id"},  {"src", "dst"}};

// Two headings are a pair if they are the same but for one of these, at the start or the end. They
// come from ArcGIS, QGIS, GeoPandas, R and the US Census.
static const char *const affixes[][2] = {{"src", "nbr"},
                                         {"from", "to"},
                                         {"source", "target"},
                                         {"input", "target"},
                                         {"in", "near"},
                                         {"left", "right"},
                                         {"origin", "dest"},
                                         {"origin", "destination"},
                                         {"row", "col"},
                                         {".x", ".y"},
                                         {"county", "neighbor"},
                                         {"_a", "_b"},
                                         {"_i", "_j"},
                                         {"1", "2"},
                                         {"", "_2"},
                                         {"", ".1"},
                                         {"", "nbr_"},
                                         {"", "neighbor_"},
                                         {"", "neighbour_"}};

static const char *const weight_headings[] = {
    "weight",       "weights",    "wgt",       "wt",         "w",          "wij",
    "w_ij",         "value",      "x",         "v3",         "x3",         "freq",
    "adj",          "adjacent",   "adjacency", "contiguous", "contiguity", "touches",
    "is_neighbour", "is_neighbor"};
static const char *const counter_headings[] = {
    "",      "objectid", "oid",        "oid_", "fid",  "ogc_fid", "field1",
    "rowid", "index",    "unnamed: 0", "...1", "edge", "edge_id"};

static bool is_among(const char *text, const char *const *words, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (strcasecmp(text, words[i]) == 0) return true;
  return false;
}

static size_t column_headed(const TextGrid *grid, size_t row, const char *name) {
  for (size_t j = 0; j < grid->rows.items[row].extent; j++)
    if (strcasecmp(grid_cell(grid, row, j), name) == 0) return j;
  return NO_COLUMN;
}

static bool has_usual_headings(const TextGrid *grid, size_t top, EdgeColumns *columns) {
  for (size_t h = 0; h < COUNT_OF(usual_headings); h++) {
    columns->from = column_headed(grid, top, usual_headings[h][0]);
    columns->to = column_headed(grid, top, usual_headings[h][1]);
    if (columns->from != NO_COLUMN && columns->to != NO_COLUMN) return true;
  }
  return false;
}

// ArcGIS's table of spatial weights has the id field, and then NID.
static bool are_paired_headings(const TextGrid *grid, size_t row, size_t from, size_t to) {
  const char *a = grid_cell(grid, row, from), *b = grid_cell(grid, row, to);
  if (to == from + 1 && (strcasecmp(b, "nid") == 0 || strcasecmp(b, "_nid") == 0)) return true;
  for (size_t k = 0; k < COUNT_OF(affixes); k++) {
    const size_t m = strlen(affixes[k][0]), n = strlen(affixes[k][1]);
    if (strlen(a) <= m || strlen(a) + n != strlen(b) + m) continue;
    if ((strncasecmp(a, affixes[k][0], m) == 0 && strncasecmp(b, affixes[k][1], n) == 0 &&
         strcasecmp(a + m, b + n) == 0) ||
        (name_ends_with(a, affixes[k][0]) && name_ends_with(b, affixes[k][1]) &&
         strncasecmp(a, b, strlen(a) - m) == 0))
      return true;
  }
  return false;
}

static bool is_numbered(const char *heading) {
  return strpbrk(heading, "0123456789") != NULL;
}

bool names_two_ends(const TextGrid *grid, size_t row) {
  for (size_t to = 1; to < grid->rows.items[row].extent && to < MOST_COLUMNS_COMPARED; to++)
    for (size_t from = 0; from < to; from++)
      if (are_paired_headings(grid, row, from, to) && !is_numbered(grid_cell(grid, row, to)))
        return true;
  return false;
}

// Cells that are numbers, or that come again or in the data, are ids.
static bool is_header(const PairReader *reader, const TextGrid *grid, size_t top) {
  bool digits = true;
  if (!*grid_cell(grid, top, 0)) return true;
  for (size_t j = 0; j < 2; j++) {
    const char *cell = grid_cell(grid, top, j);
    if (!*cell || is_number(cell) || is_data_id(reader, cell)) return false;
    for (size_t row = top + 1; row < grid->rows.count; row++) {
      if (strcmp(cell, grid_cell(grid, row, 0)) == 0 || strcmp(cell, grid_cell(grid, row, 1)) == 0)
        return false;
      digits &= is_number(grid_cell(grid, row, 0));
    }
  }
  if (!digits && (grid->rows.items[top].extent < 3 || !names_two_ends(grid, top)))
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

// The first rows of a table, whose headings may be `shift`ed left by unheaded row names.
typedef struct EdgeTable {
  const PairReader *reader;
  const TextGrid *grid;
  size_t top, first, rows, shift;
  bool headed;
} EdgeTable;

typedef struct ColumnValues {
  const char **cells; // NULL where empty
  Labels distinct;
  bool may_be_ids; // its values, and its heading, are not those of a row counter or a weight
  bool in_data;    // most of its cells are the data's ids
} ColumnValues;

static const char *heading(const EdgeTable *table, size_t column) {
  if (column < table->shift) return "";
  return table->headed ? grid_cell(table->grid, table->top, column - table->shift)
                       : arena_format(table->reader->scratch, "column %zu", column + 1);
}

static bool is_stated_weight(const EdgeTable *table, size_t column) {
  const char *stated = table->reader->request->weight_column;
  return stated && table->headed && strcasecmp(heading(table, column), stated) == 0;
}

static ColumnValues values_of(const EdgeTable *table, size_t column) {
  Arena *scratch = table->reader->scratch;
  ColumnValues values = {.cells = NEW(scratch, const char *, table->rows)};
  size_t known = 0;
  for (size_t i = 0; i < table->rows; i++) {
    const char *cell = grid_cell(table->grid, table->first + i, column);
    if (*cell && strcmp(cell, "NA") != 0) values.cells[i] = cell;
    known += is_data_id(table->reader, cell);
  }
  const Labels *distinct = &values.distinct;
  values.distinct = labels_of(scratch, values.cells, table->rows, NULL);
  values.in_data = 2 * known > table->rows;
  values.may_be_ids =
      distinct->count > 1 && !(distinct->number && distinct->number[distinct->count - 1] <= 1);
  const char *name = heading(table, column);
  if (is_among(name, weight_headings, COUNT_OF(weight_headings)) ||
      is_stated_weight(table, column) ||
      (distinct->count == table->rows &&
       is_among(name, counter_headings, COUNT_OF(counter_headings))))
    values.may_be_ids = false;
  return values;
}

static size_t shared_values(const ColumnValues *a, const ColumnValues *b) {
  size_t shared = 0;
  for (size_t i = 0; i < a->distinct.count; i++)
    shared += labels_find(&b->distinct, a->distinct.text[i]) != NO_INDEX;
  return shared;
}

static bool mostly_mirrored(const EdgeTable *table, const ColumnValues *a, const ColumnValues *b) {
  Arena *scratch = arena_child(table->reader->scratch);
  const char **pairs = NEW(scratch, const char *, table->rows);
  for (size_t i = 0; i < table->rows; i++)
    if (a->cells[i] && b->cells[i] && strcmp(a->cells[i], b->cells[i]) != 0)
      pairs[i] = arena_format(scratch, "%s\n%s", a->cells[i], b->cells[i]);
  const Labels given = labels_of(scratch, pairs, table->rows, NULL);
  size_t mirrored = 0;
  for (size_t i = 0; i < table->rows; i++)
    mirrored += pairs[i] && labels_find(&given, arena_format(scratch, "%s\n%s", b->cells[i],
                                                             a->cells[i])) != NO_INDEX;
  arena_free(scratch);
  return 4 * mirrored > 3 * table->rows;
}

// What suggests that two columns are the ends, from the weakest up.
typedef enum Evidence { NO_EVIDENCE, SHARED_VALUES, MIRRORED_PAIRS, PAIRED_HEADINGS } Evidence;

static Evidence evidence_for(const EdgeTable *table, const ColumnValues *values, size_t from,
                             size_t to) {
  if (table->headed && from >= table->shift &&
      are_paired_headings(table->grid, table->top, from - table->shift, to - table->shift))
    return PAIRED_HEADINGS;
  const ColumnValues *a = &values[from], *b = &values[to];
  if (!a->may_be_ids || !b->may_be_ids) return NO_EVIDENCE;
  const size_t shared = shared_values(a, b);
  size_t same = 0;
  for (size_t i = 0; i < table->rows; i++)
    same += a->cells[i] && b->cells[i] && strcmp(a->cells[i], b->cells[i]) == 0;
  if (2 * shared < a->distinct.count || 2 * shared < b->distinct.count || 2 * same > table->rows)
    return NO_EVIDENCE;
  return mostly_mirrored(table, a, b) ? MIRRORED_PAIRS : SHARED_VALUES;
}

// Leaves the ends as they are if there is no evidence. Names and codes may each make a pair, and
// then the data's ids decide. False, after an error, if one column could go with either of two.
static bool choose_ends(const EdgeTable *table, EdgeColumns *columns, Evidence *evidence) {
  const size_t width =
      columns->width < MOST_COLUMNS_COMPARED ? columns->width : MOST_COLUMNS_COMPARED;
  ColumnValues *values = NEW(table->reader->scratch, ColumnValues, width);
  for (size_t j = 0; j < width; j++)
    values[j] = values_of(table, j);
  // Beside a weight, the first two columns are the ends. A column of names for the rows never
  // repeats.
  if (width == columns->from + 3 && values[columns->from].distinct.count < table->rows &&
      evidence_for(table, values, width - 2, width - 1) != PAIRED_HEADINGS)
    return true;
  size_t best = 0, rival[2] = {0, 0};
  for (size_t from = 0; from < width; from++)
    for (size_t to = from + 1; to < width; to++) {
      const Evidence found = evidence_for(table, values, from, to);
      const size_t score = 2 * (size_t)found + (values[from].in_data && values[to].in_data);
      if (found == NO_EVIDENCE || score < best) continue;
      if (score > best)
        best = score, *evidence = found, columns->from = from, columns->to = to, rival[1] = 0;
      else if (from == columns->from || from == columns->to || to == columns->to)
        rival[0] = from, rival[1] = to;
    }
  // In a small or sparse graph few ids are at both ends, but a row's name is at neither.
  if (best == 0 && width == 3 && values[2].may_be_ids &&
      shared_values(&values[0], &values[1]) == 0 && shared_values(&values[1], &values[2]) > 0)
    columns->from = 1, columns->to = 2;
  if (rival[1] > 0)
    READER_ERROR(table->reader, table->grid->rows.items[table->top].line,
                 "the two ends of each edge could be `%s` and `%s`, or `%s` and `%s`; head them "
                 "`from` and `to` or, if each row lists one area's neighbours, head those "
                 "`neighbour1`, `neighbour2` and so on",
                 heading(table, columns->from), heading(table, columns->to),
                 heading(table, rival[0]), heading(table, rival[1]));
  return rival[1] == 0;
}

static void find_weight(const EdgeTable *table, EdgeColumns *columns) {
  if (columns->width == columns->to + 2 && columns->from < columns->to)
    columns->weight = columns->to + 1;
  columns->holds_weights = !table->headed;
  for (size_t j = columns->width; j-- > 0;) // R heads its row names `X`
    if (j != columns->from && j != columns->to && (j > 0 || strcmp(heading(table, j), "X") != 0) &&
        is_among(heading(table, j), weight_headings, COUNT_OF(weight_headings)))
      columns->weight = j, columns->holds_weights = true;
}

// The column that `weights =` names, or else the one that seems to hold weights.
static bool require_weight(const EdgeTable *table, EdgeColumns *columns) {
  const PairReader *reader = table->reader;
  const char *stated = reader->request->weight_column;
  Listing others = {0};
  if (stated) columns->weight = NO_COLUMN;
  for (size_t j = 0; j < columns->width; j++) {
    if (j == columns->from || j == columns->to) continue;
    if (is_stated_weight(table, j)) columns->weight = j;
    if (*heading(table, j)) listing_add(reader->scratch, &others, "`%s`", heading(table, j));
  }
  if (columns->weight != NO_COLUMN) return true;
  const size_t line = table->grid->rows.items[table->top].line;
  if (others.count == 0)
    refuse_unweighted(reader->inputs, reader->path);
  else if (!table->headed)
    READER_ERROR(reader, line, "the columns have no names; head them from,to,%s",
                 stated ? stated : "weight");
  else
    READER_ERROR(reader, line, "there is no column `%s` of weights; in `weights =`, name one of %s",
                 stated ? stated : "weight", listing_text(reader->scratch, &others));
  return false;
}

static void note_unused(const EdgeTable *table, const EdgeColumns *columns) {
  Arena *scratch = table->reader->scratch;
  Listing unused = {0};
  for (size_t j = 0; j < columns->width; j++)
    if (j != columns->from && j != columns->to && j != columns->weight && *heading(table, j))
      listing_add(scratch, &unused, "`%s`", heading(table, j));
  if (unused.count > 0)
    report_note(table->reader->inputs->messages, span_in_file(table->reader->path, 0),
                "each row is read as an edge between `%s` and `%s`; not used: %s",
                heading(table, columns->from), heading(table, columns->to),
                listing_text(scratch, &unused));
}

bool find_edge_columns(const PairReader *reader, const TextGrid *grid, size_t top,
                       EdgeColumns *columns) {
  *columns = (EdgeColumns){.width = grid->rows.items[top].extent, .weight = NO_COLUMN};
  const bool named = has_usual_headings(grid, top, columns);
  columns->headed = named || is_header(reader, grid, top);
  if (!named) {
    columns->from = !*grid_cell(grid, top, 0);
    columns->to = columns->from + 1;
  }
  const size_t first = top + columns->headed, rows = grid->rows.count - first;
  const EdgeTable table = {reader,
                           grid,
                           top,
                           first,
                           rows < MOST_ROWS_COMPARED ? rows : MOST_ROWS_COMPARED,
                           columns->headed && has_unheaded_row_names(grid, top),
                           columns->headed};
  columns->from += table.shift;
  columns->to += table.shift;
  columns->width += table.shift;
  if (!named && is_stated_weight(&table, columns->from)) columns->from = columns->to++;
  if (!named && is_stated_weight(&table, columns->to)) columns->to++;
  if (columns->width <= columns->to) columns->width = columns->to + 1;
  Evidence evidence = NO_EVIDENCE;
  if (!named && columns->width > columns->to + 1 && !choose_ends(&table, columns, &evidence))
    return false;
  if (!named && evidence == NO_EVIDENCE && columns->width > columns->from + 3) {
    READER_ERROR(
        reader, grid->rows.items[top].line,
        "this is not a graph: no two of its %zu columns hold the same ids, and it is not a "
        "square matrix; name the two ends of each edge `from` and `to`",
        columns->width);
    return false;
  }
  find_weight(&table, columns);
  if (reader->request->weighted && !require_weight(&table, columns)) return false;
  note_unused(&table, columns);
  return true;
}
