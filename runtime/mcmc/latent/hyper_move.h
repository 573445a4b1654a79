// The Metropolis-Hastings move of a few hyperparameters, for a sampler that carries other unknowns
// along with them. Its proposals are made in each parametrisation by turns.
//
// The sampler calls hyper_move_propose, finds the density at the new values, and asks
// hyper_move_accepts. It undoes the change if that says no, and then calls hyper_move_remember.
#ifndef TGM_MCMC_LATENT_HYPER_MOVE_H
#define TGM_MCMC_LATENT_HYPER_MOVE_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/adapt/hyper_proposal.h"

typedef struct HyperMove HyperMove;

HyperMove *hyper_move_new(Arena *arena, const Subgraph *hyperparameters);

// How many proposals a round needs: one if most are independent and accepted, and never more than
// one over the number of hyperparameters.
size_t hyper_move_count(const HyperMove *self);

// Writes new values to the sweep's state. False if they are out of range, which may leave some of
// them written.
bool hyper_move_propose(HyperMove *self, const Sweep *sweep);
// `log_ratio` is of the unknowns' density, new over old, with the Jacobian of what was carried
// along. It is NaN if there is no density at the new values.
bool hyper_move_accepts(HyperMove *self, const Sweep *sweep, double log_ratio);
void hyper_move_remember(HyperMove *self, const Sweep *sweep);

// Ends a window of warm-up, and gives the unknowns' mean in it. False if it had no draws.
bool hyper_move_refit(HyperMove *self, Stage stage, double *mean);

void hyper_move_archive(HyperMove *self, Archive *archive);

#endif
