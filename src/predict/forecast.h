// Summarises predictions over the draws, a batch of rows at a time.
#ifndef TGM_PREDICT_FORECAST_H
#define TGM_PREDICT_FORECAST_H

#include "src/predict/batch_summaries.h"

#include <stdint.h>

typedef struct ForecastOptions {
  size_t draws; // at most; 0 for the usual number
  uint64_t seed;
  size_t threads; // never changes the results
} ForecastOptions;

typedef struct Forecast {
  const Table *rows;
  LineList lines;
  const PredictionSummary *figures; // by line, and then by row
} Forecast;

// On failure: an error, and NULL.
const Forecast *forecast_new(Arena *arena, Messages *messages, const Predictor *predictor,
                             const Table *new_rows, ForecastOptions options);

#endif
