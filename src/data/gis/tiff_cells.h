// The samples of a TIFF image, whatever their type and layout.
#ifndef TGM_DATA_GIS_TIFF_CELLS_H
#define TGM_DATA_GIS_TIFF_CELLS_H

#include "src/data/gis/raster.h"

#include <tiffio.h>

// Closed with `arena`. NULL if the file is damaged.
TIFF *tiff_open(Arena *arena, const InputFile *file);

// Gives `raster` the size and the values of the current image, with NaN where a sample is `nodata`
// or its block was never written. On failure: an error, and false.
bool tiff_read_cells(const GisFile *source, TIFF *tiff, double nodata, Raster *raster);

#endif
