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

// Whether the likelihood of that value of the variable is a probability, and not a density.
bool is_mass(const Variable *variable, double x);
// For two models that have different numbers of such values.
void warn_of_masses(Messages *messages, const char *first, size_t first_masses, const char *second,
                    size_t second_masses);

// If the responses differ: an error, and false. Warns if one model has masses where another has
// densities.
bool responses_match(Arena *arena, Messages *messages, ComparedModel *models, size_t count);

#endif
