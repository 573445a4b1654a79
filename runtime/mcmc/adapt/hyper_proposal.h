// Metropolis-Hastings proposals for a few hyperparameters, fitted to their draws in warm-up.
#ifndef TGM_MCMC_ADAPT_HYPER_PROPOSAL_H
#define TGM_MCMC_ADAPT_HYPER_PROPOSAL_H

#include "runtime/mcmc/sampler.h"

enum { MOST_HYPERPARAMETERS = 24 };

typedef struct HyperProposal HyperProposal;

HyperProposal *hyper_proposal_new(Arena *arena, size_t size);

// Until it is, it walks along one coordinate at a time.
bool hyper_proposal_is_fitted(const HyperProposal *proposal);

// Returns log q(from | to) - log q(to | from).
double hyper_proposal_draw(HyperProposal *proposal, const Sweep *sweep, const double *from,
                           double *to);
// Tells how the last proposal fared.
void hyper_proposal_learn(HyperProposal *proposal, Stage stage, double acceptance);
// Adds one of the window's draws.
void hyper_proposal_remember(HyperProposal *proposal, const double *point);

// Ends a window: fits to its draws, and gives their mean. False if there were none.
bool hyper_proposal_refit(HyperProposal *proposal, Stage stage, double *mean);

void hyper_proposal_archive(HyperProposal *proposal, Archive *archive);

#endif
