// Finds a model's graphs and processes, and ties the rows of the data to their sites.
#include "src/report/atlas.h"

#include "runtime/field/process.h"
#include "src/compile/sites.h"
#include "src/report/map_file.h"
#include "src/run/quantities.h"

#include <string.h>

enum { MOST_LEVELS = 60 };

static Placing one_panel(Arena *arena, const Index *site, size_t count) {
  static const char *const unnamed[] = {""};
  return (Placing){site, NEW(arena, Index, count), 1, unnamed};
}

// Where each row goes, given where the elements of a quantity do.
static Placing rows_through(Arena *arena, const Compiled *compiled, const Quantity *guide,
                            Placing placing) {
  const size_t rows = compiled->rows->row_count;
  Index *site = NEW(arena, Index, rows), *panel = NEW(arena, Index, rows);
  for (size_t r = 0; r < rows; r++) {
    site[r] = placing.site[guide->at_row[r]];
    panel[r] = placing.panel[guide->at_row[r]];
  }
  return (Placing){site, panel, placing.panel_count, placing.panel_names};
}

// Whether no two rows have the same site and level.
static bool tells_rows_apart(Arena *arena, const Atlas *atlas, const Index *level, size_t levels,
                             size_t rows) {
  bool *taken = NEW(arena, bool, levels * atlas->count);
  for (size_t r = 0; r < rows; r++) {
    if (level[r] == NO_INDEX || atlas->of_rows.site[r] == NO_INDEX) return false;
    bool *cell = &taken[level[r] * atlas->count + atlas->of_rows.site[r]];
    if (*cell) return false;
    *cell = true;
  }
  return true;
}

// Sites with a row for most years, or species, get a panel for each, though no field says so.
static void find_panels(Arena *arena, const Table *rows, Atlas *atlas) {
  if (atlas->of_rows.panel_count > 1 || rows->row_count <= atlas->count) return;
  for (size_t c = 0; c < rows->column_count; c++) {
    Index *level = NEW(arena, Index, rows->row_count);
    const Labels levels = labels_of(arena, rows->columns[c].text, rows->row_count, level);
    if (levels.count > MOST_LEVELS || 2 * levels.count * atlas->count > 3 * rows->row_count ||
        !tells_rows_apart(arena, atlas, level, levels.count, rows->row_count))
      continue;
    atlas->of_rows = (Placing){atlas->of_rows.site, level, levels.count, levels.text};
    return;
  }
}

// By site: the column's text, if that is the same on all of a site's rows. Otherwise NULL.
static const char **text_by_site(Arena *arena, const Atlas *atlas, const Column *column,
                                 size_t rows) {
  const char **text = NEW(arena, const char *, atlas->count);
  for (size_t r = 0; r < rows; r++) {
    const Index site = atlas->of_rows.site[r];
    if (site == NO_INDEX || !column->text[r]) continue;
    if (text[site] && strcmp(text[site], column->text[r]) != 0) return NULL;
    text[site] = column->text[r];
  }
  return text;
}

// "Ashe (37009)", if a column of text nearly tells the sites apart.
static void find_names(Arena *arena, const Table *rows, Atlas *atlas) {
  for (size_t c = 0; c < rows->column_count; c++) {
    const Column *column = &rows->columns[c];
    const char **text = column->number ? NULL : text_by_site(arena, atlas, column, rows->row_count);
    if (!text || 4 * labels_of(arena, text, atlas->count, NULL).count < 3 * atlas->count) continue;
    bool news = false;
    for (size_t i = 0; i < atlas->count; i++) {
      const bool differs = text[i] && strcmp(text[i], atlas->names[i]) != 0;
      text[i] =
          differs ? arena_format(arena, "%s (%s)", text[i], atlas->names[i]) : atlas->names[i];
      news = news || differs;
    }
    if (!news) continue;
    atlas->names = text;
    return;
  }
}

static Outlines backdrop_of(const Features *map) {
  return map ? (Outlines){map->outlines, map->count} : (Outlines){0};
}

// Through whatever has the graph's nodes and the most panels.
static void tie_graph(Arena *arena, const Compiled *compiled, Atlas *atlas) {
  const Atlas untied = *atlas;
  const Quantity *guide;
  for (size_t k = 0; compiled->rows && (guide = quantity_or_graph_at(compiled, k)); k++) {
    Placing placing;
    if (guide->at_row && atlas_place(arena, &untied, compiled, guide, &placing) &&
        placing.panel_count > atlas->of_rows.panel_count)
      atlas->of_rows = rows_through(arena, compiled, guide, placing);
  }
}

static bool draw_graph(Arena *arena, const Features *map, const char *id_column, Atlas *atlas) {
  const Graph *graph = atlas->graph;
  if (map) return map_drawing(arena, map, &graph->ids, id_column, &atlas->drawing);
  if (graph->outlines)
    atlas->drawing =
        drawing_of_polygons(arena, (Outlines){graph->outlines, atlas->count}, (Outlines){0});
  else if (graph->positions)
    atlas->drawing = drawing_of_points(arena, graph->positions, atlas->count, (Outlines){0});
  else
    atlas->drawing = drawing_of_graph(arena, &graph->adjacency);
  return true;
}

static const char *id_column_of(const Compiled *compiled, const Graph *graph) {
  const Quantity *guide;
  for (size_t k = 0; (guide = quantity_or_graph_at(compiled, k)); k++)
    for (size_t a = 0; guide->graph == graph && guide->per_node && a < guide->axis_count; a++)
      if (guide->axes[a].length == graph->ids.count) return guide->axes[a].name;
  return NULL;
}

// Of several graphs, the first takes the map, and so does any other on the same ids.
static bool add_graphs(Arena *arena, const Compiled *compiled, const Features *map,
                       AtlasList *atlases) {
  const Quantity *guide;
  for (size_t k = 0; (guide = quantity_or_graph_at(compiled, k)); k++) {
    const Graph *graph = guide->graph;
    bool known = !graph || graph->ids.count == 0;
    for (size_t a = 0; a < atlases->count; a++)
      known = known || atlases->items[a].graph == graph;
    if (known) continue;
    const Labels *first = atlases->count > 0 ? &atlases->items[0].graph->ids : &graph->ids;
    const bool mapped =
        first->count == graph->ids.count && strcmp(first->text[0], graph->ids.text[0]) == 0;
    Atlas atlas = {.count = graph->ids.count, .names = graph->ids.text, .graph = graph};
    if (!draw_graph(arena, mapped ? map : NULL, id_column_of(compiled, graph), &atlas))
      return false;
    tie_graph(arena, compiled, &atlas);
    PUSH(arena, *atlases, atlas);
  }
  return true;
}

static const Variable *process_variable(const Model *model, const Quantity *quantity) {
  const Variable *variable = quantity->axis_count == 1 ? quantity_variable(model, quantity) : NULL;
  return variable && variable->law.field && variable->law.field->process ? variable : NULL;
}

// A copy's nodes are labelled "copy,point".
static const char *copy_name(Arena *arena, const char *const *labels, const Process *process,
                             const Index *element, size_t copy) {
  const char *first = labels[element[process->copy_start[copy]]];
  size_t shared = strlen(first);
  for (Index s = process->copy_start[copy]; s < process->copy_start[copy + 1]; s++)
    while (strncmp(first, labels[element[s]], shared) != 0)
      shared--;
  while (shared > 0 && first[shared] != ',')
    shared--;
  return arena_text(arena, first, shared);
}

// Nodes at one position share a site, and the quantity then gathers its values from the sites'.
static Placing place_process(Arena *arena, const Compiled *compiled, const Quantity *field,
                             const Variable *variable, const Index *element) {
  const Process *process = variable->law.field->process;
  const size_t length = field->axes[0].length;
  const Node *node = model_node(compiled->model, field->node);
  const bool gathered = node->kind == NODE_GATHER && node->inputs[0] == variable->value;
  Index *site = NEW(arena, Index, length), *panel = NEW(arena, Index, length);
  for (size_t e = 0; e < length; e++)
    site[e] = gathered && !variable->element ? node->index[e] : NO_INDEX;
  for (Index s = 0; s < process->site_count; s++)
    site[element[s]] = s;
  for (size_t e = 0; e < length; e++)
    if (site[e] != NO_INDEX) panel[e] = process->sites[site[e]].copy;
  const char **copies = NEW(arena, const char *, process->copy_count);
  for (size_t c = 0; c < process->copy_count; c++)
    copies[c] = process->copy_count > 1 && process_copy_size(process, c) > 0
                    ? copy_name(arena, field->axes[0].labels, process, element, c)
                    : "";
  return (Placing){site, panel, process->copy_count, copies};
}

static Drawing draw_process(Arena *arena, const Process *process, const Features *map) {
  const size_t count = process->site_count, width = process->lonlat ? 3 : 2;
  double *coordinates = NEW(arena, double, count *width);
  for (size_t s = 0; s < count; s++)
    memcpy(coordinates + s * width, process->sites[s].at, width * sizeof(double));
  size_t largest = 1;
  for (size_t c = 0; c < process->copy_count; c++)
    if (process_copy_size(process, c) > largest) largest = process_copy_size(process, c);
  return drawing_of_points(arena, &(Points){count, width, coordinates}, largest, backdrop_of(map));
}

static Atlas process_atlas(Arena *arena, const Compiled *compiled, const Quantity *field,
                           const Variable *variable, const Features *map) {
  const Process *process = variable->law.field->process;
  const Index *given = variable_site(compiled, variable)->element;
  Index *element = NEW(arena, Index, process->site_count); // of the field, by site
  const char **names = NEW(arena, const char *, process->site_count);
  for (Index s = 0; s < process->site_count; s++) {
    element[s] = given ? given[s] : s;
    names[s] = field->axes[0].labels[element[s]];
  }
  Atlas atlas = {process->site_count, names, draw_process(arena, process, map), .field = field,
                 .of_field = place_process(arena, compiled, field, variable, element)};
  if (field->at_row) atlas.of_rows = rows_through(arena, compiled, field, atlas.of_field);
  return atlas;
}

static bool add_column(Arena *arena, const Table *rows, const Features *map, AtlasList *atlases) {
  const Column *column = rows ? map_id_column(arena, map, rows) : NULL;
  if (!column) {
    report_error(map->inputs->messages, map->span,
                 "no column of the data holds the ids of these polygons; add one, or leave out "
                 "--map");
    return false;
  }
  Index *site = NEW(arena, Index, rows->row_count);
  const Labels ids = labels_of(arena, column->text, rows->row_count, site);
  Atlas atlas = {ids.count, ids.text, .of_rows = one_panel(arena, site, rows->row_count)};
  if (!map_drawing(arena, map, &ids, column->name, &atlas.drawing)) return false;
  PUSH(arena, *atlases, atlas);
  return true;
}

bool atlases_of(Arena *arena, const Compiled *compiled, const Features *map, AtlasList *atlases) {
  if (!add_graphs(arena, compiled, map, atlases)) return false;
  bool map_used = atlases->count > 0;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    const Variable *variable = process_variable(compiled->model, quantity);
    if (!variable || !quantity->axes[0].labels) continue;
    PUSH(arena, *atlases, process_atlas(arena, compiled, quantity, variable, map));
    map_used = map_used || *atlases->items[atlases->count - 1].drawing.backdrop;
  }
  if (map && !map_used && atlases->count > 0)
    report_warning(map->inputs->messages, map->span,
                   "these polygons lie far from the model's points, and are left out; give both "
                   "the same projection");
  if (map && atlases->count == 0 && !add_column(arena, compiled->rows, map, atlases)) return false;
  for (size_t a = 0; a < atlases->count; a++) {
    if (!atlases->items[a].of_rows.site) continue;
    find_panels(arena, compiled->rows, &atlases->items[a]);
    find_names(arena, compiled->rows, &atlases->items[a]);
  }
  return true;
}
