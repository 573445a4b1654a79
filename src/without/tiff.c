// Without libtiff GeoTIFFs are refused.
#include "src/data/gis/raster.h"
#include "src/without/without.h"

bool read_geotiff(const GisFile *source, Raster *raster) {
  return refuse_file(source->inputs, source->file, "tiff",
                     "read GeoTIFFs; save this as an ASCII grid");
}
