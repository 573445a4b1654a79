// Without libtiff GeoTIFFs are refused.
#include "src/data/gis/raster.h"
#include "src/export/geotiff_writer.h"
#include "src/without/without.h"

bool read_geotiff(const GisFile *source, Raster *raster) {
  return refuse_file(source->inputs, source->file, "tiff",
                     "read GeoTIFFs; save this as an ASCII grid");
}

// Not reached: a command refuses the format before it opens a file.
void write_geotiff(Arena *arena, const Raster *raster, FILE *stream) {}
