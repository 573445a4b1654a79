// Weighted sums and means of a prediction over groups of new rows, from their joint draws.
#ifndef TGM_PREDICT_TOTALS_H
#define TGM_PREDICT_TOTALS_H

#include "src/predict/forecast.h"

typedef struct TotalRequest {
  TextList by;        // columns of the new rows, or of a table that is joined to them
  const char *weight; // such a column, or a number, or NULL for 1
  bool is_mean;       // the sum is divided by that of the weights
} TotalRequest;

// The forecast's rows are the groups. The predictor must be `joint` and, of a fit, `unbiased`. On
// failure: an error, and NULL.
const Forecast *forecast_totals(Arena *arena, Messages *messages, const Predictor *predictor,
                                const Table *new_rows, TotalRequest request,
                                ForecastOptions options);

#endif
