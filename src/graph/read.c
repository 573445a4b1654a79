// Tells graph files apart by their content, and hands each to its reader.
#include "src/graph/graph.h"

#include "src/data/formats.h"
#include "src/data/gis/other_formats.h"
#include "src/data/gis/raster.h"
#include "src/data/table.h"
#include "src/graph/edge_columns.h"
#include "src/graph/features.h"
#include "src/graph/weights.h"

#include <string.h>

// The formats of network software, which would otherwise be taken for odd edge lists.
static ReadStatus refuse_other_format(PairReader *reader, const Source *source) {
  static const char as_edges[] = "save its edges as CSV, with the columns from,to";
  static const struct {
    const char *start, *word, *name, *remedy;
  } formats[] = {
      {"structure(list(", "\"nb\"", "an nb object of R's spdep", "save it with write.nb.gal"},
      {"<", "<graphml", "GraphML", as_edges},
      {"<", "<gexf", "GEXF", as_edges},
      {"*Vertices", "\n", "a Pajek network", as_edges},
      {"*vertices", "\n", "a Pajek network", as_edges},
      {"graph [", "node", "in the Graph Modelling Language", as_edges},
      {"Creator ", "node", "in the Graph Modelling Language", as_edges},
      {"graph ", "{", "a Graphviz file", as_edges},
      {"digraph ", "{", "a Graphviz file", as_edges},
      {"strict ", "{", "a Graphviz file", as_edges},
      {"map:", "\nEND", "a GeoBUGS map",
       "give the list(num = ..., adj = ...) that GeoBUGS makes of it"},
  };
  const char *text = source->text + strspn(source->text, " \t\n");
  for (size_t f = 0; f < COUNT_OF(formats); f++) {
    if (strncmp(text, formats[f].start, strlen(formats[f].start)) != 0 ||
        !strstr(text, formats[f].word))
      continue;
    READER_ERROR(reader, 0, "this file is %s; %s", formats[f].name, formats[f].remedy);
    return READ_FAILED;
  }
  return READ_OTHER_FORMAT;
}

static ReadStatus read_cells(PairReader *reader, const TextGrid *grid, bool starts_with_header) {
  if (grid->rows.count == 0) return READ_DONE;
  const size_t first = starts_with_header ? 0 : grid_first_row(grid);
  const GraphRequest *request = reader->request;
  ReadStatus status =
      request->weighted ? READ_OTHER_FORMAT : read_neighbour_rows(reader, grid, false);
  if (status == READ_OTHER_FORMAT && !request->weight_column && !names_two_ends(grid, first))
    status = read_matrix(reader, grid, first);
  return status == READ_OTHER_FORMAT ? read_edge_list(reader, grid, first) : status;
}

// A .dbf, a table of a GeoPackage, or a file of Stata, SPSS or SAS.
static ReadStatus read_typed_table(PairReader *reader, const InputFile *file, TextGrid *grid) {
  const Table *table = table_read(reader->inputs, file);
  if (!table) return READ_FAILED;
  for (size_t row = 0; row <= table->row_count; row++) {
    for (const Column *column = table->columns; column < table->columns + table->column_count;
         column++) {
      const char *cell = row > 0 ? column->text[row - 1] : column->name;
      grid_add_cell(grid, cell ? cell : "");
    }
    grid_end_row(grid, row, true);
  }
  return read_cells(reader, grid, true);
}

static ReadStatus read_text(PairReader *reader, const InputFile *file, TextGrid *grid) {
  static ReadStatus (*const readers[])(PairReader *, const Source *) = {
      refuse_other_format, read_json_lists,      read_matrix_market,
      read_geobugs,        read_neighbour_lists, read_typed_lines};
  const Source *source = inputs_text(reader->inputs, file);
  if (!source) return READ_FAILED;
  for (size_t r = 0; r < COUNT_OF(readers); r++) {
    const ReadStatus status = readers[r](reader, source);
    if (status != READ_OTHER_FORMAT) return status;
  }
  return grid_from_text(reader->inputs, source, grid) ? read_cells(reader, grid, false)
                                                      : READ_FAILED;
}

static ReadStatus read_any(PairReader *reader, const InputFile *file, bool is_typed_table) {
  TextGrid grid = {.arena = reader->scratch, .path = file->path};
  if (is_typed_table) return read_typed_table(reader, file, &grid);
  if (is_workbook(file))
    return grid_from_workbook(reader->inputs, file, &grid) ? read_cells(reader, &grid, false)
                                                           : READ_FAILED;
  const ReadStatus status = read_swm(reader, file);
  return status == READ_OTHER_FORMAT ? read_text(reader, file, &grid) : status;
}

static const Graph *read_pairs(Inputs *inputs, const GraphRequest *request, const InputFile *file,
                               bool is_typed_table) {
  PairReader reader = {.inputs = inputs,
                       .request = request,
                       .path = file->path,
                       .scratch = arena_child(inputs->arena)};
  const Graph *graph =
      read_any(&reader, file, is_typed_table) == READ_DONE ? graph_of_pairs(&reader) : NULL;
  arena_free(reader.scratch);
  if (graph && (request->id_field || request->snap > 0 || request->contiguity == CONTIGUITY_ROOK))
    report_warning(inputs->messages, span_in_file(file->path, 0),
                   "this file holds no polygons, so the choice of field, contiguity or snapping "
                   "has no effect");
  return graph;
}

const Graph *graph_read(Inputs *inputs, const GraphRequest *request) {
  const InputFile *file =
      inputs_read(inputs, request->name, request->beside, request->beside_count, request->span);
  if (!file || refuse_other_gis_format(inputs, file)) return NULL;
  const GisFile source = {.inputs = inputs, .file = file};
  if (file_is_raster(file)) {
    (void)GIS_ERROR(&source,
                    "this is a raster; give it as the data, and join its cells with lattice(...)");
    return NULL;
  }
  if (name_ends_with(file->name, ".dbf") && sidecar_exists(&source, ".shp")) {
    (void)GIS_ERROR(&source, "this is one part of a shapefile; name the .shp");
    return NULL;
  }
  if (!file_is_map(inputs->arena, file))
    return read_pairs(inputs, request, file, is_statistics_file(file));
  const Features *features = features_read(inputs, file, ONLY_POLYGON_LAYER);
  if (!features) return NULL;
  if (features->has_geometry && request->weighted) {
    refuse_unweighted(inputs, file->path);
    return NULL;
  }
  return features->has_geometry ? features_graph(features, request)
                                : read_pairs(inputs, request, file, true);
}
