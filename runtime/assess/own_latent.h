// Finds the latent values that belong to one observation each.
#ifndef TGM_ASSESS_OWN_LATENT_H
#define TGM_ASSESS_OWN_LATENT_H

#include "runtime/mcmc/model_analysis.h"

// Observation point[k] reads element[k] of `latent` and no other, and nothing else reads that
// element but the latent variable's own prior.
typedef struct OwnLatent {
  const Variable *observed, *latent;
  IndexList point, element;
  const Index *reads;   // by observation, owner or not: the one element that it reads, or NO_INDEX
  const char *obstacle; // NULL, or why the values cannot be integrated out
} OwnLatent;
typedef LIST(OwnLatent) OwnLatentList;

// The variables that give a value of its own to half of the observations, or more.
OwnLatentList own_latents(Arena *arena, const ModelAnalysis *analysis, const Variable *observed);

#endif
