// Without SQLite GeoPackages are refused.
#include "src/data/gis/map_readers.h"
#include "src/export/feature_table.h"
#include "src/without/without.h"

bool read_geopackage(const GisFile *source, const char *layer, LayerChoice choice,
                     Features *features) {
  return refuse_file(source->inputs, source->file, "sqlite",
                     "read GeoPackages; save this as GeoJSON");
}

// Not reached: a command refuses the format before it opens a file.
void write_geopackage(Arena *arena, const FeatureTable *table, FILE *stream) {}
