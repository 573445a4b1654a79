// Predicts for new rows from each stored draw of a run.
//
// The model is compiled again with the new rows after the fitted ones. What the fitted model has is
// copied from a draw; what only the new rows have, such as the effect of an unseen group or a field
// at a new site, is drawn given that. The responses of the new rows are never conditioned on.
#ifndef TGM_PREDICT_PREDICTOR_H
#define TGM_PREDICT_PREDICTOR_H

#include "src/predict/posterior.h"
#include "src/predict/targets.h"

#include <gsl/gsl_rng.h>

typedef struct Predictor {
  const Posterior *posterior;
  const Extension *extension;
  RowTargetList targets;
  LineList lines;
  PredictOptions options;
} Predictor;

// On failure each of these reports an error, and returns NULL.
const Table *new_rows_read(Arena *arena, Messages *messages, const char *path);
const Predictor *predictor_new(const Run *run, const Table *new_rows, PredictOptions options);

// Of a run or a fit, whose arena and messages serve. A fit's draws are from the Gaussian about its
// effects, and there are as many as are asked for.
const Predictor *predictor_from(const Posterior *posterior, const Table *new_rows,
                                PredictOptions options);

size_t predictor_draw_count(const Predictor *predictor);
// The stored draw at this position, among `count` that are evenly spaced.
size_t spaced_draw(const Predictor *predictor, size_t position, size_t count);
size_t prediction_count(const Predictor *predictor);
const Prediction *prediction_at(const Predictor *predictor, size_t position);

#endif
