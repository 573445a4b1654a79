// Hamiltonian Monte Carlo on any subgraph, for the samplers that are built on it.
#ifndef TGM_MCMC_HMC_HMC_H
#define TGM_MCMC_HMC_HMC_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/sampler.h"

extern const Sampler langevin_sampler;

// One trajectory in each round, over the subgraph's sources.
Move hmc_move(Arena *arena, const Subgraph *subgraph);

// What a caller may know of the density.
typedef struct HmcHints {
  bool nearly_gaussian; // steps then solve the metric's Gaussian exactly, and can be far longer
  // Other moves take the sources much further than this density lets them go, so the spread of the
  // draws says nothing of how long a trajectory should be.
  bool conditional;
} HmcHints;

Move hmc_move_with(Arena *arena, const Subgraph *subgraph, HmcHints hints);

// The subgraph's coordinates that the structure of some field reads.
IndexList structural_coordinates(Arena *arena, const Subgraph *subgraph);

#endif
