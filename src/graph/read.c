// Tells graph files apart by their content, and hands each to its reader.
#include "src/graph/graph.h"

#include "src/data/json_source.h"
#include "src/graph/features.h"
#include "src/graph/neighbour_pairs.h"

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
static ReadStatus read_cells(PairReader *reader, const InputFile *file, const Source *source) {
  TextGrid grid = {.arena = reader->scratch, .path = file->path};
  if (!(source ? grid_from_text(reader->inputs, source, &grid)
               : grid_from_workbook(reader->inputs, file, &grid)))
    return READ_FAILED;
  if (grid.rows.count == 0) return READ_DONE;
  const size_t first = grid_first_row(&grid);
  const ReadStatus status = read_matrix(reader, &grid, first);
  return status == READ_OTHER_FORMAT ? read_edge_list(reader, &grid, first) : status;
}

static const Graph *read_pairs(Inputs *inputs, const GraphRequest *request, const InputFile *file,
                               const Source *source) {
  PairReader reader = {.inputs = inputs,
                       .request = request,
                       .path = file->path,
                       .scratch = arena_child(inputs->arena)};
  ReadStatus status = source ? read_geobugs(&reader, source) : READ_OTHER_FORMAT;
  if (source && status == READ_OTHER_FORMAT) status = read_neighbour_lists(&reader, source);
  if (status == READ_OTHER_FORMAT) status = read_cells(&reader, file, source);
  const Graph *graph = status == READ_DONE ? graph_of_pairs(&reader) : NULL;
  arena_free(reader.scratch);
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
  if (is_workbook(file)) return read_pairs(inputs, request, file, NULL);
  const Source *source = inputs_text(inputs, file);
  if (!source) return NULL;
  if (!starts_as_json_object(source->text)) return read_pairs(inputs, request, file, source);
  return read_geojson(&features, source) ? features_graph(&features) : NULL;
}
