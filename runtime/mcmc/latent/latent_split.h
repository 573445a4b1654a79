// Finds the Gaussian fields and random effects in a block, and the hyperparameters that scale them.
#ifndef TGM_MCMC_LATENT_LATENT_SPLIT_H
#define TGM_MCMC_LATENT_LATENT_SPLIT_H

#include "runtime/mcmc/model_analysis.h"

// With the `hyper` unknowns held fixed, the Gaussian priors are quadratic in the `latent` ones,
// which are all the rest.
typedef struct LatentSplit {
  IndexList latent, hyper;
  size_t latent_size, hyper_size;
  bool costly; // a hyperparameter costs a factorisation whichever sampler moves it
} LatentSplit;

LatentSplit latent_split(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables);

#endif
