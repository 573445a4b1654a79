// What the files of this folder know of a predictor, beyond predictor.h.
#ifndef TGM_PREDICT_ROW_BATCH_H
#define TGM_PREDICT_ROW_BATCH_H

#include "src/predict/posterior.h"
#include "src/predict/targets.h"

struct Predictor {
  const Posterior *posterior;
  const Extension *extension;
  RowTargetList targets;
  PredictOptions options;
};

// As row_batch_new, but `first` counts the fitted rows too.
RowBatch *row_batch_at(Arena *arena, Messages *messages, const Predictor *predictor, size_t first,
                       size_t count);

#endif
