// Where new rows lie on the map.
#ifndef TGM_PREDICT_ROW_PLACES_H
#define TGM_PREDICT_ROW_PLACES_H

#include "src/data/gis/map.h"
#include "src/data/gis/raster.h"
#include "src/predict/posterior.h"

typedef struct RowPlaces {
  const double *points;    // x and y by row, with NaN where it has none; or NULL
  const Outline *outlines; // by row; or NULL
  const Raster *raster;    // if the rows are its cells
  Crs crs;
} RowPlaces;

// `rows` are those of `file`, or these taken several times over; `file` may be NULL. A map or a
// raster gives its own geometry. Otherwise points are from the model's coordinate columns, or from
// columns with the usual names, and are in the coordinate system of the model's maps, if they lie
// on one.
RowPlaces row_places(const Posterior *posterior, const InputFile *file, const Table *rows);

// Whether every point could be a longitude and a latitude.
bool points_look_like_degrees(const double *xy, size_t count);

#endif
