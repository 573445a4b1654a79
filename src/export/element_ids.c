// Takes ids from the labels of a quantity's axes and, where an axis is the rows, from the columns
// of the data that label anything in the model.
#include "src/export/element_ids.h"

#include "src/data/typed_table.h"
#include "src/report/map_file.h"
#include "src/run/quantities.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const OutputColumn *output_column(const FeatureTable *table, const char *name) {
  for (size_t j = 0; name && j < table->columns.count; j++)
    if (strcasecmp(table->columns.items[j].name, name) == 0) return &table->columns.items[j];
  return NULL;
}

void add_output_column(Arena *arena, FeatureTable *table, OutputColumn column) {
  while (output_column(table, column.name))
    column.name = arena_format(arena, "%s_", column.name);
  PUSH(arena, table->columns, column);
}

// Ids are numbers only if that loses nothing of their spelling, as it would for 06037.
static void add_ids(Arena *arena, FeatureTable *table, const char *name, const char *const *text) {
  OutputColumn column = {name, text, OUTPUT_INTEGERS};
  Arena *scratch = arena_child(arena);
  for (size_t e = 0; e < table->rows && column.type != OUTPUT_TEXT; e++) {
    double number;
    if (!text[e]) continue;
    if (!number_parse(text[e], &number) || strcmp(number_spelling(scratch, number), text[e]) != 0)
      column.type = OUTPUT_TEXT;
    else if (strpbrk(text[e], ".e"))
      column.type = OUTPUT_REALS;
  }
  arena_free(scratch);
  add_output_column(arena, table, column);
}

void add_input_column(Arena *arena, FeatureTable *table, const char *name, const Column *column) {
  bool whole = true;
  for (size_t e = 0; column->number && !column->is_date && e < table->rows; e++)
    whole &= !column->text[e] || !strchr(column->text[e], '.');
  const char **text = whole ? NULL : NEW(arena, const char *, table->rows);
  for (size_t e = 0; text && e < table->rows; e++)
    if (isfinite(column->number[e])) text[e] = number_spelling(arena, column->number[e]);
  add_ids(arena, table, name, text ? text : column->text);
}

static const Column *data_column(const Compiled *compiled, const char *name) {
  for (size_t j = 0; name && compiled->rows && j < compiled->rows->column_count; j++)
    if (strcmp(compiled->rows->columns[j].name, name) == 0) return &compiled->rows->columns[j];
  return NULL;
}

// Elements are in the order of their axes, so each position along one lasts for `run` of them.
typedef struct AxisSteps {
  size_t length, run;
} AxisSteps;

static const char **spread(Arena *arena, const FeatureTable *table, const char *const *along,
                           AxisSteps steps) {
  const char **text = NEW(arena, const char *, table->rows);
  for (size_t e = 0; e < table->rows; e++)
    text[e] = along[e / steps.run % steps.length];
  return text;
}

// An axis that crosses columns is named "area,year", with labels to match.
static void add_axis(Arena *arena, FeatureTable *table, const Axis *axis, AxisSteps steps) {
  TextList names = {0};
  if (axis->name) text_list_split(arena, &names, axis->name);
  const char **whole = NEW(arena, const char *, axis->length);
  const char **parts = NEW(arena, const char *, names.count * axis->length);
  bool crossed = names.count > 1;
  for (size_t i = 0; i < axis->length; i++) {
    TextList pieces = {0};
    whole[i] = axis_label(arena, axis, i);
    if (crossed) text_list_split(arena, &pieces, whole[i]);
    crossed &= pieces.count == names.count;
    for (size_t k = 0; crossed && k < names.count; k++)
      parts[k * axis->length + i] = pieces.items[k];
  }
  for (size_t k = 0; crossed && k < names.count; k++)
    add_ids(arena, table, names.items[k], spread(arena, table, parts + k * axis->length, steps));
  if (!crossed)
    add_ids(arena, table, axis->name ? axis->name : "index", spread(arena, table, whole, steps));
}

// Adds a column's cells to the rows' keys, and returns how many distinct keys there then are.
static size_t extend_keys(Arena *arena, const char **keys, const Column *column, size_t rows) {
  for (size_t r = 0; r < rows; r++)
    keys[r] = arena_format(arena, "%s\n%s", keys[r] ? keys[r] : "",
                           column->text[r] ? column->text[r] : "");
  return labels_of(arena, keys, rows, NULL).count;
}

// The column with the fewest values, if those are few, that with `keys` tells all the rows apart:
// a year that the model has only as a trend.
static const Column *completing_column(Arena *arena, const Table *rows, const char *const *keys) {
  const Column *best = NULL;
  size_t fewest = rows->row_count / 2 + 1;
  for (const Column *column = rows->columns; column < rows->columns + rows->column_count;
       column++) {
    Arena *scratch = arena_child(arena);
    const size_t levels = labels_of(scratch, column->text, rows->row_count, NULL).count;
    if (levels < fewest && extend_keys(scratch, COPY(scratch, const char *, keys, rows->row_count),
                                       column, rows->row_count) == rows->row_count)
      best = column, fewest = levels;
    arena_free(scratch);
  }
  return best;
}

static void add_row_ids(Arena *arena, const Compiled *compiled, FeatureTable *table,
                        AxisSteps steps) {
  const Table *rows = compiled->rows;
  TextList names = {0};
  const Quantity *quantity;
  for (size_t q = 0; (quantity = quantity_or_graph_at(compiled, q)); q++)
    for (size_t k = 0; k < quantity->axis_count; k++)
      if (quantity->axes[k].name) text_list_split(arena, &names, quantity->axes[k].name);
  for (size_t k = 0; k < 2 && compiled->coordinate_columns[k]; k++)
    PUSH(arena, names, compiled->coordinate_columns[k]);
  const char **keys = NEW(arena, const char *, rows->row_count);
  size_t distinct = 0;
  for (const Column *column = rows->columns; column < rows->columns + rows->column_count;
       column++) {
    // With no such column, the first may well be an id.
    if (!text_list_has(names, column->name) && (names.count > 0 || column > rows->columns))
      continue;
    add_ids(arena, table, column->name, spread(arena, table, column->text, steps));
    distinct = extend_keys(arena, keys, column, rows->row_count);
  }
  if (distinct == rows->row_count) return;
  const Column *column = completing_column(arena, rows, keys);
  for (size_t r = 0; !column && r < rows->row_count; r++)
    keys[r] = arena_format(arena, "%zu", rows->line[r]);
  add_ids(arena, table, column ? column->name : "line",
          spread(arena, table, column ? column->text : keys, steps));
}

// An element has a point if all the rows that read it have the same one.
static const double *points_by_rows(Arena *arena, const Compiled *compiled,
                                    const Quantity *quantity, size_t count) {
  const Column *x = data_column(compiled, compiled->coordinate_columns[0]);
  const Column *y = data_column(compiled, compiled->coordinate_columns[1]);
  if (!x || !y || !x->number || !y->number || !quantity->at_row) return NULL;
  double *points = NEW(arena, double, 2 * count);
  for (size_t i = 0; i < 2 * count; i++)
    points[i] = NAN;
  for (size_t r = 0; r < compiled->rows->row_count; r++) {
    double *point = points + 2 * (size_t)quantity->at_row[r];
    if (!isnan(point[0]) && (point[0] != x->number[r] || point[1] != y->number[r])) return NULL;
    point[0] = x->number[r], point[1] = y->number[r];
  }
  return points;
}

static const double *points_by_ids(Arena *arena, const Compiled *compiled,
                                   const FeatureTable *table) {
  const OutputColumn *xy[2] = {output_column(table, compiled->coordinate_columns[0]),
                               output_column(table, compiled->coordinate_columns[1])};
  if (!xy[0] || !xy[1]) return NULL;
  double *points = NEW(arena, double, 2 * table->rows);
  for (size_t i = 0; i < 2 * table->rows; i++)
    if (!xy[i % 2]->text[i / 2] || !number_parse(xy[i % 2]->text[i / 2], &points[i])) return NULL;
  return points;
}

FeatureTable element_ids(Arena *arena, const Compiled *compiled, const Quantity *quantity) {
  FeatureTable table = {.name = quantity->name,
                        .rows = node_length(compiled->model, quantity->node)};
  size_t run = table.rows;
  for (size_t k = 0; k < quantity->axis_count; k++) {
    const Axis *axis = &quantity->axes[k];
    const AxisSteps steps = {axis->length, run /= axis->length};
    if (k == 0 && compiled->rows && !axis->labels && axis->length == compiled->rows->row_count &&
        (quantity->per_row || quantity->data))
      add_row_ids(arena, compiled, &table, steps);
    else
      add_axis(arena, &table, axis, steps);
  }
  table.points = points_by_ids(arena, compiled, &table);
  if (!table.points) table.points = points_by_rows(arena, compiled, quantity, table.rows);
  return table;
}

static void take_outlines(Arena *arena, FeatureTable *table, const char *const *row_ids,
                          const Labels *ids, const Outline *outlines, Crs crs) {
  Outline *by_row = NEW(arena, Outline, table->rows);
  for (size_t e = 0; e < table->rows; e++) {
    const Index found = row_ids[e] ? labels_find(ids, row_ids[e]) : NO_INDEX;
    if (found != NO_INDEX) by_row[e] = outlines[found];
  }
  table->outlines = by_row, table->points = NULL, table->crs = crs;
}

static bool join_map(Arena *arena, const Features *map, FeatureTable *table) {
  Column *columns = NEW(arena, Column, table->columns.count);
  for (size_t j = 0; j < table->columns.count; j++)
    columns[j] =
        (Column){.name = table->columns.items[j].name, .text = table->columns.items[j].text};
  const Column *column = map_id_column(
      arena, map,
      &(Table){.row_count = table->rows, .column_count = table->columns.count, .columns = columns});
  if (!column) {
    report_error(map->inputs->messages, map->span,
                 "no field of this map holds the ids of `%s`, which `--format csv` shows",
                 table->name);
    return false;
  }
  const Labels ids = labels_of(arena, column->text, table->rows, NULL);
  const Outline *outlines = map_outlines(arena, map, &ids, column->name, &(Outlines){0});
  if (outlines) take_outlines(arena, table, column->text, &ids, outlines, map->crs);
  return outlines != NULL;
}

bool add_graph_outlines(Arena *arena, const Compiled *compiled, FeatureTable *table) {
  const Quantity *guide;
  for (size_t q = 0; (guide = quantity_or_graph_at(compiled, q)); q++) {
    const Graph *graph = guide->graph;
    for (size_t k = 0; graph && graph->outlines && k < guide->axis_count; k++) {
      const OutputColumn *column = output_column(table, guide->axes[k].name);
      if (!column || !guide->axes[k].labels || !axis_nodes(arena, &guide->axes[k], graph)) continue;
      take_outlines(arena, table, column->text, &graph->ids, graph->outlines, graph->crs);
      return true;
    }
  }
  return false;
}

bool add_outlines(Arena *arena, Messages *messages, const Compiled *compiled, const Features *map,
                  FeatureTable *table) {
  if (map) return join_map(arena, map, table);
  if (add_graph_outlines(arena, compiled, table)) return true;
  if (!table->points)
    report_error(messages, (Span){0},
                 "the model has no polygons or points for `%s`; name a map with --map, or use "
                 "`--format csv`",
                 table->name);
  return table->points != NULL;
}
