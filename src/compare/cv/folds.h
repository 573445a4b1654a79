// Deals the rows into folds. That depends on the data and the seed and not on the model, so several
// models of one response get the same folds.
#ifndef TGM_COMPARE_CV_FOLDS_H
#define TGM_COMPARE_CV_FOLDS_H

#include "src/compare/cv/observations.h"

enum { USUAL_FOLDS = 10 };

typedef struct FoldRequest {
  size_t count;      // 0 for the usual number, or a fold for each group if there are fewer
  const char *by;    // the column whose groups stay together, or NULL
  double block_side; // of the squares whose rows do, or 0
  uint64_t seed;
} FoldRequest;

typedef struct Folds {
  size_t count;
  // By row, for those that have observations.
  const Index *fold;        // from 0
  const char *const *group; // its level, its block, or its own number
  const char *description;  // "10 folds of 43 blocks of side 20"
} Folds;

// On failure: an error, and false.
bool folds_deal(Arena *arena, Messages *messages, const Compiled *compiled,
                const CvObservations *observations, FoldRequest request, Folds *folds);

#endif
