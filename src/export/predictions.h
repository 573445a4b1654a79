// Lays predictions out as a CSV file, as features, or as the bands of a raster.
#ifndef TGM_EXPORT_PREDICTIONS_H
#define TGM_EXPORT_PREDICTIONS_H

#include "src/export/feature_table.h"
#include "src/predict/forecast.h"
#include "src/predict/row_places.h"
#include "src/predict/row_table.h"

// `with_above` adds p_above throughout.

// A line for each row and quantity. The caller checks the stream.
void write_forecast(const Forecast *forecast, bool with_above, FILE *stream);

// The rows' own columns, and their places if they have any.
FeatureTable features_of_rows(Arena *arena, const Table *rows, RowPlaces places);
// A column for each figure. With several quantities, each has its own, as `deaths:expected:mean`.
void add_forecast_columns(Arena *arena, const Forecast *forecast, bool with_above,
                          FeatureTable *table);

// The cell and the layer of each row. A layer is a set of bands, such as a year's.
typedef struct RasterLayout {
  Raster frame;
  size_t *cell;
  RowGroups layers;
} RasterLayout;

// The layers are the groups of the columns `by` or, if there are none and rows share cells, of the
// column with the fewest values that tells them apart. On failure: an error, and false.
bool raster_layout(Arena *arena, Messages *messages, const Table *rows, RowPlaces places,
                   TextList by, RasterLayout *layout);
Raster forecast_raster(Arena *arena, const Forecast *forecast, bool with_above,
                       const RasterLayout *layout);

#endif
