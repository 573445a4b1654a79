// Finds the latent values that belong to one observation each.
#ifndef TGM_ASSESS_OWN_LATENT_H
#define TGM_ASSESS_OWN_LATENT_H

#include "runtime/sample/survey.h"

// Observation point[k] reads element[k] of `latent` and no other, and nothing else reads that
// element but the latent variable's own prior.
typedef struct OwnLatent {
  const Variable *observed;
  const Variable *latent; // NULL unless half of the observations or more have such a value
  IndexList point, element;
  const char *obstacle; // NULL, or why the values cannot be integrated out
} OwnLatent;

// Of several such variables, the last that can be integrated out.
OwnLatent own_latent_find(Arena *arena, const Survey *survey, const Variable *observed);

#endif
