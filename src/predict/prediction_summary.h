// The figures of a prediction: from draws, a normal law, or a function of one normal score.
#ifndef TGM_PREDICT_PREDICTION_SUMMARY_H
#define TGM_PREDICT_PREDICTION_SUMMARY_H

#include "runtime/base/arena.h"

typedef struct PredictionSummary {
  double mean, sd, low, median, high; // all NaN if a value is
  double above;                       // the probability of exceeding the threshold; NaN if that is
} PredictionSummary;

// `count` series of `length` draws each, which start `stride` apart.
void summarise_prediction_draws(Arena *arena, const double *draws, size_t count, size_t length,
                                size_t stride, double threshold, PredictionSummary *out);

PredictionSummary summarise_normal(double mean, double sd, double threshold);

// The scores at which to evaluate such a function.
enum { SCORE_COUNT = 401 };
double score_at(size_t position);

// False unless the function is monotone.
bool summarise_prediction_scores(const double values[SCORE_COUNT], double threshold,
                                 PredictionSummary *out);

#endif
