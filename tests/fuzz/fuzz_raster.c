// GeoTIFF and ASCII grids, and their values at a few points.
#include "src/data/gis/raster.h"
#include "tests/fuzz/harness.h"

bool fuzz_read(Inputs *inputs, const InputFile *file) {
  const Raster *raster = raster_read(inputs, file);
  for (int k = -1; raster && k < 4; k++) {
    const double x = raster_coordinate(raster, 0, k, 1.5), y = raster_coordinate(raster, 1, k, 1.5);
    raster_value(raster, raster->bands, x, y, INTERPOLATION_BILINEAR);
    raster_nearest_value(raster, raster->bands, x, y, 3);
  }
  return raster != NULL;
}
