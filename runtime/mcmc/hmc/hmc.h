// Hamiltonian Monte Carlo on any subgraph, for the samplers that are built on it.
#ifndef TGM_MCMC_HMC_HMC_H
#define TGM_MCMC_HMC_HMC_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/sampler.h"

extern const Sampler langevin_sampler;

// One trajectory in each round, over the subgraph's sources.
Move hmc_move(Arena *arena, const Subgraph *subgraph);

// The subgraph's coordinates that the structure of some field reads.
IndexList structural_coordinates(Arena *arena, const Subgraph *subgraph);

#endif
