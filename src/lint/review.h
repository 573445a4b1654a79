// What the checks of this folder share.
#ifndef TGM_LINT_REVIEW_H
#define TGM_LINT_REVIEW_H

#include "runtime/dist/truncated.h"
#include "runtime/laplace/laplace.h"
#include "src/compile/sites.h"
#include "src/lint/influence.h"

typedef struct Review {
  Arena *arena;
  Messages *messages;
  const Compiled *compiled;
  const Model *model;
  const Influence *influence; // NULL if nothing is observed
  const ElementList *held;    // NULL unless the model is to be fitted
} Review;

void warn_of_offsets(const Review *review);
void warn_of_confounding(const Review *review);
void warn_of_narrow_priors(const Review *review);
void warn_of_wide_supports(const Review *review);
void warn_of_vague_priors(const Review *review);
void warn_of_uninformed(const Review *review);

// Whether it is unobserved, and its law reads nothing random.
bool has_fixed_prior(const Model *model, const Variable *variable);
// The univariate law of one element of such a variable. It refers to `parameters`.
Truncated fixed_prior_at(const Model *model, const Variable *variable, size_t i,
                         double parameters[MAX_PARAMETERS]);

const char *variable_value_name(const Review *review, const Variable *variable, size_t i);

#endif
