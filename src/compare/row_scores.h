// How well a run's stored draws predict the responses of held-out rows.
#ifndef TGM_COMPARE_ROW_SCORES_H
#define TGM_COMPARE_ROW_SCORES_H

#include "src/compare/compared_run.h"
#include "src/compare/ranking.h"
#include "src/predict/predictor.h"

typedef enum RowScore {
  SCORE_POINTWISE,     // the sum of each row's log predictive density
  SCORE_JOINT,         // the log of their joint density, as a plain mean over the draws
  SCORE_LOSS,          // squared error * weight / (weight + 1) + variance (Gelfand and Ghosh 1998)
  SCORE_SQUARED_ERROR, // the sum of the squared errors of the predictive means
  SCORE_VARIANCE,      // the sum of the predictive variances
  ROW_SCORES,
} RowScore;

typedef struct RowScores {
  size_t rows; // those that have a response
  Score of[ROW_SCORES];
} RowScores;

// The predictor is for `count` rows, jointly and with densities. On failure: an error, and false.
bool score_rows(Arena *arena, const ComparedRun *compared, const Predictor *predictor, size_t count,
                double weight, RowScores *scores);

#endif
