// Summarises predictions over the draws, a batch of rows at a time.
#ifndef TGM_PREDICT_FORECAST_H
#define TGM_PREDICT_FORECAST_H

#include "src/predict/batch_summaries.h"

#include <math.h>
#include <stdint.h>

typedef struct ForecastOptions {
  size_t draws; // at most; 0 for the usual number
  uint64_t seed;
  size_t threads;          // never changes the results
  const double *threshold; // for PredictionSummary.above, or NULL
} ForecastOptions;

typedef struct Forecast {
  const Table *rows;
  LineList lines;
  const PredictionSummary *figures; // by line, and then by row
} Forecast;

// On failure: an error, and NULL.
const Forecast *forecast_new(Arena *arena, Messages *messages, const Predictor *predictor,
                             const Table *new_rows, ForecastOptions options);

// What totals share with the above.

static inline double threshold_of(ForecastOptions options) {
  return options.threshold ? *options.threshold : NAN;
}
size_t draws_to_use(const Predictor *predictor, size_t wanted, size_t rows);
// Says what is doubtful about draws for the rows of a file. If most were of no use: false.
bool check_draws(Messages *messages, const Predictor *predictor, const char *path, size_t usable,
                 size_t draws);
// Of figures that are undefined, or that a fit leaves without uncertainty.
void warn_of_figures(Messages *messages, const Predictor *predictor, const Forecast *forecast);

#endif
