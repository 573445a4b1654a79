// Moves a few parameters by Metropolis-Hastings, with the unknowns that they govern summed or
// integrated out (Liu 1994). The caller must then draw those unknowns afresh.
#ifndef TGM_MCMC_GIBBS_MARGINAL_WALK_H
#define TGM_MCMC_GIBBS_MARGINAL_WALK_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/sampler.h"

// The factor of the density from which those unknowns are integrated.
typedef struct Integral {
  void *context;
  // Its log, at the state's parameters. This fills a workspace, from which the caller later draws.
  double (*log_value)(void *context, const Sweep *sweep);
  // Exchanges that workspace with a spare one.
  void (*swap)(void *context);
} Integral;

typedef struct MarginalWalk MarginalWalk;

// The subgraph's sources are at most MOST_HYPERPARAMETERS values, and its terms are the rest of
// their density.
MarginalWalk *marginal_walk_new(State *state, const Subgraph *parameters);

// `log_value` is the integral's, and its workspace is filled, at the parameters as they are. The
// workspace is left filled at the new ones.
void marginal_walk_update(MarginalWalk *self, const Integral *integral, double log_value,
                          size_t most_proposals, const Sweep *sweep);

void marginal_walk_archive(MarginalWalk *self, Archive *archive);

#endif
