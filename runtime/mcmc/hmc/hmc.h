// The Langevin sampler for any program, for samplers that are built on it.
#ifndef TGM_MCMC_HMC_HMC_H
#define TGM_MCMC_HMC_HMC_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/sampler.h"

extern const Sampler langevin_sampler;

// A design for langevin_sampler's `start`.
const void *hmc_design(Arena *arena, const Subgraph *subgraph);

#endif
