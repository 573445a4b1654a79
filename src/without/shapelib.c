// Without shapelib shapefiles and their tables are refused.
#include "src/data/gis/map_readers.h"
#include "src/without/without.h"

bool read_shapefile(const GisFile *source, Features *features) {
  return refuse_file(source->inputs, source->file, "shapelib",
                     "read shapefiles; save this as GeoJSON");
}

bool read_dbf(const GisFile *source, const InputFile *dbf, Features *features, RecordMarks *kept) {
  return refuse_file(source->inputs, dbf, "shapelib", "read dBase tables; save this as CSV");
}
