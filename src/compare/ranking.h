// One criterion's scores for several models, and how far each is behind the best.
#ifndef TGM_COMPARE_RANKING_H
#define TGM_COMPARE_RANKING_H

#include "runtime/base/index.h"

// What is not known is NaN.
typedef struct Score {
  double value, se, parameters;
  const double *terms; // that sum to the value, in an order that the models share; or NULL
  const char *doubt;   // why it cannot be trusted, or is not available; or NULL
  // Set by ranking_settle. The rank counts from 1, and is 0 for a score that has no value.
  size_t rank;
  double difference, se_difference;
} Score;

typedef struct Ranking {
  const char *key, *title; // for programs and for people
  bool higher_is_better;
  bool monte_carlo;   // each se is an error of simulation, independent of the other models'
  bool in_data_units; // so that it may be of any size
  size_t count, term_count;
  Score *scores; // by model
} Ranking;

Score score_unavailable(const char *reason);

void ranking_settle(Ranking *ranking);

// The models from best to worst, and then those without a score.
const Index *ranking_order(Arena *arena, const Ranking *ranking);

#endif
