// What the checks of this folder share.
#ifndef TGM_LINT_REVIEW_H
#define TGM_LINT_REVIEW_H

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/laplace/laplace.h"
#include "src/compile/sites.h"
#include "src/lint/influence.h"

typedef struct Review {
  Arena *arena;
  Messages *messages;
  const Compiled *compiled;
  const Model *model;
  const Influences *influences; // NULL if nothing is observed
  const ElementList *held;      // NULL unless the model is to be fitted
} Review;

void warn_of_offsets(const Review *review);
void warn_of_confounding(const Review *review);
void warn_of_narrow_priors(const Review *review);
void warn_of_wide_supports(const Review *review);
void warn_of_vague_priors(const Review *review);
void warn_of_uninformed(const Review *review);

const char *variable_value_name(const Review *review, const Variable *variable, size_t i);

#endif
