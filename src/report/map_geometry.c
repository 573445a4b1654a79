// Finds a model's graphs and processes, and ties the rows of the data to their sites.
#include "src/report/map_geometry.h"

#include "runtime/field/process.h"
#include "src/compare/row_points.h"
#include "src/compile/sites.h"
#include "src/report/map_file.h"
#include "src/report/point_geometry.h"
#include "src/run/quantities.h"

#include <string.h>

// Past MOST_SHAPES, a map of points is a raster.
enum { MOST_LEVELS = 60, MOST_SHAPES = 50000 };

Placement one_panel(Arena *arena, const Index *site, size_t count) {
  static const char *const unnamed[] = {""};
  return (Placement){site, NEW(arena, Index, count), 1, unnamed};
}

// Where each row goes, given where the elements of a quantity do.
static Placement rows_through(Arena *arena, const Compiled *compiled, const Quantity *guide,
                              Placement placement) {
  const size_t rows = compiled->rows->row_count;
  Index *site = NEW(arena, Index, rows), *panel = NEW(arena, Index, rows);
  for (size_t r = 0; r < rows; r++) {
    site[r] = placement.site[guide->at_row[r]];
    panel[r] = placement.panel[guide->at_row[r]];
  }
  return (Placement){site, panel, placement.panel_count, placement.panel_names};
}

// Whether no two rows have the same site and level.
static bool tells_rows_apart(Arena *arena, const MapGeometry *geometry, const Index *level,
                             size_t levels, size_t rows) {
  bool *taken = NEW(arena, bool, levels * geometry->count);
  for (size_t r = 0; r < rows; r++) {
    if (level[r] == NO_INDEX || geometry->of_rows.site[r] == NO_INDEX) return false;
    bool *cell = &taken[level[r] * geometry->count + geometry->of_rows.site[r]];
    if (*cell) return false;
    *cell = true;
  }
  return true;
}

void find_panels(Arena *arena, const Table *rows, MapGeometry *geometry) {
  if (geometry->of_rows.panel_count > 1 || rows->row_count <= geometry->count) return;
  for (size_t c = 0; c < rows->column_count; c++) {
    Index *level = NEW(arena, Index, rows->row_count);
    const Labels levels = labels_of(arena, rows->columns[c].text, rows->row_count, level);
    if (levels.count > MOST_LEVELS || 2 * levels.count * geometry->count > 3 * rows->row_count ||
        !tells_rows_apart(arena, geometry, level, levels.count, rows->row_count))
      continue;
    geometry->of_rows = (Placement){geometry->of_rows.site, level, levels.count, levels.text};
    return;
  }
}

// By site: the column's text, if that is the same on all of a site's rows. Otherwise NULL.
static const char **text_by_site(Arena *arena, const MapGeometry *geometry, const Column *column,
                                 size_t rows) {
  const char **text = NEW(arena, const char *, geometry->count);
  for (size_t r = 0; r < rows; r++) {
    const Index site = geometry->of_rows.site[r];
    if (site == NO_INDEX || !column->text[r]) continue;
    if (text[site] && strcmp(text[site], column->text[r]) != 0) return NULL;
    text[site] = column->text[r];
  }
  return text;
}

// "Ashe (37009)", if a column of text nearly tells the sites apart.
static void find_names(Arena *arena, const Table *rows, MapGeometry *geometry) {
  for (size_t c = 0; c < rows->column_count; c++) {
    const Column *column = &rows->columns[c];
    const char **text =
        column->number ? NULL : text_by_site(arena, geometry, column, rows->row_count);
    if (!text || 4 * labels_of(arena, text, geometry->count, NULL).count < 3 * geometry->count)
      continue;
    bool adds_to_ids = false;
    for (size_t i = 0; i < geometry->count; i++) {
      const bool differs = text[i] && strcmp(text[i], geometry->names[i]) != 0;
      text[i] = differs ? arena_format(arena, "%s (%s)", text[i], geometry->names[i])
                        : geometry->names[i];
      adds_to_ids = adds_to_ids || differs;
    }
    if (!adds_to_ids) continue;
    geometry->names = text;
    return;
  }
}

Outlines backdrop_of(const Features *map) {
  return map ? (Outlines){map->outlines, map->count} : (Outlines){0};
}

// Ties rows to sites by way of the quantity on the graph's nodes that has the most panels.
static void tie_graph(Arena *arena, const Compiled *compiled, MapGeometry *geometry) {
  const MapGeometry untied = *geometry;
  const Quantity *guide;
  for (size_t k = 0; compiled->rows && (guide = quantity_or_graph_at(compiled, k)); k++) {
    Placement placement;
    if (guide->at_row && place_quantity(arena, &untied, compiled, guide, &placement) &&
        placement.panel_count > geometry->of_rows.panel_count)
      geometry->of_rows = rows_through(arena, compiled, guide, placement);
  }
}

static bool draw_graph(Arena *arena, const Features *map, const char *id_column,
                       MapGeometry *geometry) {
  const Graph *graph = geometry->graph;
  if (map) return map_drawing(arena, map, &graph->ids, id_column, &geometry->drawing);
  if (graph->outlines)
    geometry->drawing =
        drawing_of_polygons(arena, (Outlines){graph->outlines, geometry->count}, (Outlines){0});
  else if (graph->positions)
    geometry->drawing = drawing_of_points(arena, graph->positions, geometry->count, (Outlines){0});
  else
    geometry->drawing = drawing_of_graph(arena, &graph->adjacency);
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
                       GeometryList *geometries) {
  const Quantity *guide;
  for (size_t k = 0; (guide = quantity_or_graph_at(compiled, k)); k++) {
    const Graph *graph = guide->graph;
    bool known = !graph || graph->ids.count == 0;
    for (size_t a = 0; a < geometries->count; a++)
      known = known || geometries->items[a].graph == graph;
    if (known) continue;
    const Labels *first = geometries->count > 0 ? &geometries->items[0].graph->ids : &graph->ids;
    const bool mapped =
        first->count == graph->ids.count && strcmp(first->text[0], graph->ids.text[0]) == 0;
    MapGeometry geometry = {.count = graph->ids.count, .names = graph->ids.text, .graph = graph};
    if (!draw_graph(arena, mapped ? map : NULL, id_column_of(compiled, graph), &geometry))
      return false;
    tie_graph(arena, compiled, &geometry);
    PUSH(arena, *geometries, geometry);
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
static Placement place_process(Arena *arena, const Compiled *compiled, const Quantity *field,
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
  return (Placement){site, panel, process->copy_count, copies};
}

static Drawing draw_process(Arena *arena, const Process *process, const Features *map) {
  const size_t count = process->site_count, width = process->lonlat ? 3 : 2;
  double *coordinates = NEW(arena, double, count *width);
  for (size_t s = 0; s < count; s++)
    memcpy(coordinates + s * width, process->sites[s].at, width * sizeof(double));
  size_t largest = 1;
  for (size_t c = 0; c < process->copy_count; c++)
    if (process_copy_size(process, c) > largest) largest = process_copy_size(process, c);
  return (count > MOST_SHAPES ? drawing_of_raster : drawing_of_points)(
      arena, &(Points){count, width, coordinates}, largest, backdrop_of(map));
}

static MapGeometry process_geometry(Arena *arena, const Compiled *compiled, const Quantity *field,
                                    const Variable *variable, const Features *map) {
  const Process *process = variable->law.field->process;
  const Index *given = variable_site(compiled, variable)->element;
  Index *element = NEW(arena, Index, process->site_count); // of the field, by site
  const char **names = NEW(arena, const char *, process->site_count);
  for (Index s = 0; s < process->site_count; s++) {
    element[s] = given ? given[s] : s;
    names[s] = field->axes[0].labels[element[s]];
  }
  MapGeometry geometry = {process->site_count, names, draw_process(arena, process, map),
                          .field = field,
                          .of_field = place_process(arena, compiled, field, variable, element)};
  if (field->at_row) geometry.of_rows = rows_through(arena, compiled, field, geometry.of_field);
  return geometry;
}

static bool is_on_points(const Field *field) {
  if (field->factors[0]) return is_on_points(field->factors[0]) || is_on_points(field->factors[1]);
  return field->process || field->mesh;
}

// Whether a field lies on points, but has no value of its own for each: a mesh's, or a product's.
static bool reaches_points_by_rows(const Model *model) {
  for (size_t v = 0; v < model->variables.count; v++) {
    const Field *field = model->variables.items[v].law.field;
    if (field && !field->process && is_on_points(field)) return true;
  }
  return false;
}

static bool add_column(Arena *arena, const Table *rows, const Features *map,
                       GeometryList *geometries) {
  const Column *column = rows ? map_id_column(arena, map, rows) : NULL;
  if (!column) {
    report_error(map->inputs->messages, map->span,
                 "no column of the data holds the ids of these polygons; add one, or leave out "
                 "--map");
    return false;
  }
  Index *site = NEW(arena, Index, rows->row_count);
  const Labels ids = labels_of(arena, column->text, rows->row_count, site);
  MapGeometry geometry = {ids.count, ids.text, .of_rows = one_panel(arena, site, rows->row_count)};
  if (!map_drawing(arena, map, &ids, column->name, &geometry.drawing)) return false;
  PUSH(arena, *geometries, geometry);
  return true;
}

bool map_geometries(Arena *arena, const Compiled *compiled, const Features *map,
                    GeometryList *geometries) {
  if (!add_graphs(arena, compiled, map, geometries)) return false;
  bool map_used = geometries->count > 0;
  for (size_t q = 0; q < compiled->quantities.count; q++) {
    const Quantity *quantity = &compiled->quantities.items[q];
    const Variable *variable = process_variable(compiled->model, quantity);
    if (!variable || !quantity->axes[0].labels) continue;
    PUSH(arena, *geometries, process_geometry(arena, compiled, quantity, variable, map));
    map_used = map_used || *geometries->items[geometries->count - 1].drawing.backdrop;
  }
  if (compiled->row_points && reaches_points_by_rows(compiled->model)) {
    PUSH(arena, *geometries,
         geometry_of_points(arena, compiled->row_points, field_time_column(compiled), MOST_SHAPES,
                            backdrop_of(map)));
    map_used = map_used || *geometries->items[geometries->count - 1].drawing.backdrop;
  }
  if (map && !map_used && geometries->count > 0)
    report_warning(map->inputs->messages, map->span,
                   "these polygons lie far from the model's points, and are left out; give both "
                   "the same projection");
  if (map && geometries->count == 0 && !add_column(arena, compiled->rows, map, geometries))
    return false;
  for (size_t a = 0; a < geometries->count; a++) {
    if (!geometries->items[a].of_rows.site) continue;
    find_panels(arena, compiled->rows, &geometries->items[a]);
    if (geometries->items[a].names) find_names(arena, compiled->rows, &geometries->items[a]);
  }
  return true;
}
