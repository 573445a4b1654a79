// Maps and rasters as tables: a row for each feature, or for each cell that has data.
#ifndef TGM_DATA_GIS_SPATIAL_FILE_H
#define TGM_DATA_GIS_SPATIAL_FILE_H

#include "src/data/gis/map.h"
#include "src/data/table.h"

// A map, a raster, or a format of GIS that is only recognised.
bool file_is_spatial(Arena *arena, const InputFile *file);

// Points and cells add the columns `lon` and `lat` if they are in degrees, and otherwise `easting`
// and `northing`. On failure: errors, and NULL.
const Table *spatial_table_read(Inputs *inputs, const InputFile *file);

// For predicting at `rows`. If they lack the columns `names`, which are the coordinates in
// `fitted`, but have such a pair as the above, then that pair is given those names too. If it lies
// far from the fitted sites: an error, and NULL. The names may be NULL.
const Table *table_with_coordinates(Arena *arena, Messages *messages, const Table *rows,
                                    const Table *fitted, const char *const names[2]);

#endif
