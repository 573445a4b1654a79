// Grids of values with a place on the map: GeoTIFF and ESRI's ASCII grids.
#ifndef TGM_DATA_GIS_RASTER_H
#define TGM_DATA_GIS_RASTER_H

#include "src/data/gis/gis_file.h"

typedef struct Band {
  const char *name; // its description, or else from the file's name
  double *values;   // row by row; NaN for no data
} Band;

// The point `column` cells across and `row` cells down is at corner + column across + row down.
typedef struct Raster {
  const InputFile *file;
  size_t rows, columns, band_count;
  Band *bands;
  double corner[2], across[2], down[2];
  Crs crs;
} Raster;

bool file_is_raster(const InputFile *file);

// On failure: an error, and NULL.
const Raster *raster_read(Inputs *inputs, const InputFile *file);

// A cell's centre is at a half more than its column and row.
double raster_coordinate(const Raster *raster, size_t axis, double column, double row);
// The least and the greatest of a coordinate.
void raster_extent(const Raster *raster, size_t axis, double *low, double *high);
bool raster_covers(const Raster *raster, double x, double y);

typedef enum Interpolation { INTERPOLATION_NONE, INTERPOLATION_BILINEAR } Interpolation;

// NaN outside the raster, and in a cell with no data. A point on the line between two cells is in
// the later one. Bilinear weights are shared among those of the four cells that have data.
double raster_value(const Raster *raster, const Band *band, double x, double y,
                    Interpolation interpolation);
// The value of the nearest cell that has one, if its centre is within `radius`; or NaN.
double raster_nearest_value(const Raster *raster, const Band *band, double x, double y,
                            double radius);

// The reader of each format, and what it calls once it knows the size. On failure: an error.
bool read_geotiff(const GisFile *source, Raster *raster);
bool read_ascii_grid(const GisFile *source, Raster *raster);
bool raster_reserve(const GisFile *source, Raster *raster, double rows, double columns,
                    size_t band_count);

#endif
