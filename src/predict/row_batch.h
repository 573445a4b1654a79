// Some successive new rows, draw by draw. A batch holds only what they depend on, and belongs to
// one thread.
#ifndef TGM_PREDICT_ROW_BATCH_H
#define TGM_PREDICT_ROW_BATCH_H

#include "src/predict/predictor.h"

typedef struct RowBatch RowBatch;

// It cannot fail.
RowBatch *row_batch_new(Arena *arena, const Predictor *predictor, size_t first, size_t count);

// The same, but `first` counts the fitted rows too.
RowBatch *row_batch_at(Arena *arena, const Predictor *predictor, size_t first, size_t count);

// Moves to a stored draw, and draws what is new. False if that draw cannot be used.
bool row_batch_move(RowBatch *batch, size_t draw, gsl_rng *rng);

// One value for each row of the batch, or NaN where its law's arguments are invalid. Each call for
// a response's PREDICT_VALUE draws again.
void row_batch_read(RowBatch *batch, size_t prediction, PredictionType type, gsl_rng *rng,
                    double *out);

#endif
