// The five figures of a prediction: from draws, or from a function of one normal score.
#ifndef TGM_PREDICT_FIGURES_H
#define TGM_PREDICT_FIGURES_H

#include "runtime/base/arena.h"

typedef struct Figures {
  double mean, sd, low, median, high; // all NaN if a value is
} Figures;

// `count` series of `length` draws each, which start `stride` apart.
void figures_of_draws(Arena *arena, const double *draws, size_t count, size_t length, size_t stride,
                      Figures *out);

// The scores at which to evaluate such a function.
enum { SCORE_COUNT = 401 };
double score_at(size_t position);

// False unless the function is monotone.
bool figures_of_scores(const double values[SCORE_COUNT], Figures *out);

#endif
