// The samples of a TIFF image, whatever their type and layout, and the tags of GeoTIFF.
#ifndef TGM_DATA_GIS_TIFF_CELLS_H
#define TGM_DATA_GIS_TIFF_CELLS_H

#include "src/data/gis/raster.h"

#include <tiffio.h>

enum {
  TAG_PIXEL_SCALE = 33550,
  TAG_TIE_POINTS = 33922,
  TAG_TRANSFORMATION = 34264,
  TAG_GEO_KEYS = 34735,
  TAG_GDAL_METADATA = 42112,
  TAG_GDAL_NODATA = 42113,
};
enum { KEY_MODEL = 1024, KEY_RASTER_TYPE = 1025, KEY_GEOGRAPHIC = 2048, KEY_PROJECTED = 3072 };
enum { MODEL_PROJECTED = 1, MODEL_GEOGRAPHIC = 2, PIXEL_IS_POINT = 2, USER_DEFINED = 32767 };

// Closed with `arena`. NULL if the file is damaged.
TIFF *tiff_open(Arena *arena, const InputFile *file);

// The values of a tag, if it is present with this type; otherwise NULL, or "" for the text.
const void *tiff_tag_values(TIFF *tiff, uint32_t tag, TIFFDataType type, size_t *count);
const char *tiff_tag_text(Arena *arena, TIFF *tiff, uint32_t tag);

// Gives `raster` the size and the values of the current image, with NaN where a sample is `nodata`
// or its block was never written. On failure: an error, and false.
bool tiff_read_cells(const GisFile *source, TIFF *tiff, double nodata, Raster *raster);

#endif
