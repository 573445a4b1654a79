// Whether some models observe the same data, in whatever order, and which observation is which.
#ifndef TGM_COMPARE_RESPONSES_H
#define TGM_COMPARE_RESPONSES_H

#include "src/compile/compile.h"

typedef struct ComparedModel {
  const char *name;
  const Compiled *compiled;
  // The result: its log likelihoods' positions, in an order that all share. NULL if the models
  // group the values differently, as when one observes them jointly.
  const Index *order;
} ComparedModel;

// If the responses differ: an error, and false. Warns if one model has masses where another has
// densities.
bool responses_match(Arena *arena, Messages *messages, ComparedModel *models, size_t count);

#endif
