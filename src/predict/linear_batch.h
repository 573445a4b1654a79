// Some new rows of a fit, each of which depends on the effects through one Gaussian sum of them.
#ifndef TGM_PREDICT_LINEAR_BATCH_H
#define TGM_PREDICT_LINEAR_BATCH_H

#include "src/predict/effects.h"
#include "src/predict/extractor.h"

typedef struct LinearBatch {
  Extractor **extractors; // by prediction
  State *state;
  const Linearity *linearity; // of the state's nodes, in the sums
  LIST(struct GaussianNode) sums;
} LinearBatch;

// NULL if the rows are not of that kind.
const LinearBatch *linear_batch_new(Arena *arena, const Predictor *predictor, Effects *effects,
                                    size_t first, size_t count);

// Puts each row's sum so many sds from its mean.
void linear_batch_move(const LinearBatch *batch, double score);

#endif
