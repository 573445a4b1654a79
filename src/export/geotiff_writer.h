// Writes a raster as a GeoTIFF (OGC 19-008) of 32-bit floats, with NaN for no data.
#ifndef TGM_EXPORT_GEOTIFF_WRITER_H
#define TGM_EXPORT_GEOTIFF_WRITER_H

#include "src/data/gis/raster.h"

#include <stdio.h>

// If the raster's `file` is a GeoTIFF, its coordinate system is copied from there. The caller
// checks the stream.
void write_geotiff(Arena *arena, const Raster *raster, FILE *stream);

#endif
