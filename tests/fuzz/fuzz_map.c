// GeoPackages, zips, .dbf files and GeoJSON, as a table and as a graph; or a geometry's blob alone.
#include "src/data/gis/map_readers.h"
#include "src/data/table.h"
#include "src/graph/graph.h"
#include "tests/fuzz/harness.h"

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  if (!file_starts_with(file, "GP", 2))
    return table_read(inputs, file) && graph_read(inputs, &(GraphRequest){.name = file->name});
  read_geometry_blob(inputs->arena, file->bytes, file->size, &(Outline){0}, &(OtherParts){0});
  return true;
}
