// The summaries of some successive new rows: exact where a fit allows, and otherwise from draws.
#ifndef TGM_PREDICT_BATCH_SUMMARIES_H
#define TGM_PREDICT_BATCH_SUMMARIES_H

#include "src/predict/effects.h"
#include "src/predict/prediction_summary.h"

// What the batches share.
typedef struct BatchPlan {
  const Predictor *predictor;
  Effects *effects;           // of a fit, or else NULL
  double threshold;           // or NaN
  size_t row_count, draws;    // of all the new rows
  PredictionSummary *figures; // by line, and then by row
} BatchPlan;

typedef struct BatchResult {
  bool sampled;
  size_t usable; // draws
} BatchResult;

// What a batch holds in memory.
size_t batch_values_per_row(const BatchPlan *plan);

// Fills in every row's summaries, if each is normal under a fit. If not, it has still found the
// variances of their sums, which are far cheaper together, and which the effects remember.
bool summarise_if_normal(Arena *arena, const BatchPlan *plan);

// Fills in the summaries of those rows.
BatchResult batch_summarise(Arena *arena, const BatchPlan *plan, size_t first, size_t rows,
                            gsl_rng *rng);

#endif
