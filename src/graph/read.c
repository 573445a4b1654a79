// Tells graph files apart by their content, and hands each to its reader.
#include "src/graph/graph.h"

#include "src/data/json_source.h"
#include "src/graph/features.h"
#include "src/graph/links.h"

#include <string.h>
#include <strings.h>

static bool is_shapefile(const InputFile *file) {
  return file->size >= 4 && memcmp(file->bytes, "\0\0\x27\x0A", 4) == 0;
}

static bool names_other_part_of_shapefile(const char *name) {
  const char *dot = strrchr(name, '.');
  return dot && (strcasecmp(dot, ".dbf") == 0 || strcasecmp(dot, ".shx") == 0 ||
                 strcasecmp(dot, ".prj") == 0);
}

// `source` is NULL for a workbook.
static Reading read_cells(Links *links, const InputFile *file, const Source *source) {
  TextGrid grid = {.arena = links->scratch, .path = file->path};
  if (!(source ? grid_from_text(links->inputs, source, &grid)
               : grid_from_workbook(links->inputs, file, &grid)))
    return READING_FAILED;
  if (grid.rows.count == 0) return READING_DONE;
  const size_t first = grid_first_row(&grid);
  const Reading reading = read_matrix(links, &grid, first);
  return reading == READING_OTHER_FORMAT ? read_edge_list(links, &grid, first) : reading;
}

static const Graph *read_links(Inputs *inputs, const GraphRequest *request, const InputFile *file,
                               const Source *source) {
  Links links = {.inputs = inputs,
                 .request = request,
                 .path = file->path,
                 .scratch = arena_child(inputs->arena)};
  Reading reading = source ? read_geobugs(&links, source) : READING_OTHER_FORMAT;
  if (source && reading == READING_OTHER_FORMAT) reading = read_neighbour_lists(&links, source);
  if (reading == READING_OTHER_FORMAT) reading = read_cells(&links, file, source);
  const Graph *graph = reading == READING_DONE ? links_graph(&links) : NULL;
  arena_free(links.scratch);
  if (graph && (request->id_field || request->snap > 0 || request->contiguity == CONTIGUITY_ROOK))
    report_warning(inputs->messages, span_in_file(file->path, 0),
                   "this file holds no polygons, so the choice of field, contiguity or snapping "
                   "has no effect");
  return graph;
}

const Graph *graph_read(Inputs *inputs, const GraphRequest *request) {
  if (names_other_part_of_shapefile(request->name)) {
    report_error(inputs->messages, request->span, "`%s` is one part of a shapefile; name the .shp",
                 request->name);
    return NULL;
  }
  const InputFile *file =
      inputs_read(inputs, request->name, request->beside, request->beside_count, request->span);
  if (!file) return NULL;
  Features features = {.inputs = inputs, .request = request, .span = span_in_file(file->path, 0)};
  if (is_shapefile(file)) return read_shapefile(&features, file) ? features_graph(&features) : NULL;
  if (is_workbook(file)) return read_links(inputs, request, file, NULL);
  const Source *source = inputs_text(inputs, file);
  if (!source) return NULL;
  if (!starts_as_json_object(source->text)) return read_links(inputs, request, file, source);
  return read_geojson(&features, source) ? features_graph(&features) : NULL;
}
