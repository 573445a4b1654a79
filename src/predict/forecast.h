// Summarises predictions over the draws, a batch of rows at a time.
#ifndef TGM_PREDICT_FORECAST_H
#define TGM_PREDICT_FORECAST_H

#include "src/predict/figures.h"
#include "src/predict/predictor.h"

#include <stdint.h>

typedef struct ForecastOptions {
  size_t draws; // at most; 0 for the usual number
  uint64_t seed;
  size_t threads; // never changes the results
} ForecastOptions;

// One line of the output for each row.
typedef struct Line {
  const char *label;
  size_t prediction;
  Aspect aspect;
} Line;
typedef LIST(Line) LineList;

typedef struct Forecast {
  const Table *rows;
  LineList lines;
  const Figures *figures; // by line, and then by row
} Forecast;

// On failure: an error, and NULL.
const Forecast *forecast_new(Arena *arena, Messages *messages, const Predictor *predictor,
                             const Table *new_rows, ForecastOptions options);

#endif
