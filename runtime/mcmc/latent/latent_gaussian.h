// The sampler for blocks with Gaussian fields or random effects, for those that are built on it.
#ifndef TGM_MCMC_LATENT_LATENT_GAUSSIAN_H
#define TGM_MCMC_LATENT_LATENT_GAUSSIAN_H

#include "runtime/mcmc/sampler.h"

extern const Sampler gaussian_sampler;

// Its `list_moves`, with a choice of the handicap under which plain HMC is tried as well.
MoveList latent_gaussian_moves(Arena *arena, const ModelAnalysis *analysis,
                               const IndexList *variables, double hmc_handicap);

#endif
