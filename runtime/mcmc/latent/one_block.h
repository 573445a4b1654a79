// The moves that update a block's latent unknowns and hyperparameters through one approximation.
#ifndef TGM_MCMC_LATENT_ONE_BLOCK_H
#define TGM_MCMC_LATENT_ONE_BLOCK_H

#include "runtime/lgm/approximation_design.h"
#include "runtime/mcmc/latent/latent_split.h"
#include "runtime/mcmc/sampler.h"

// The first starts a OneBlock from one_block_prepare's setup, and the second shares it.
extern const Sampler latent_kernel, hyperparameter_kernel;
typedef struct OneBlock OneBlock;

// NULL if the approximation would be too dense.
const void *one_block_prepare(Arena *arena, const Subgraph *joint, const LatentSplit *split,
                              FactorChoice choice);

// Once the state has been given new hyperparameters: moves the latent unknowns so that z is kept.
// Returns what that adds to the log of the acceptance ratio, or NaN if they are impossible.
double one_block_carry(OneBlock *self, const Sweep *sweep);

#endif
