// Metropolis-Hastings proposals for a few hyperparameters, fitted to their draws in warm-up.
#ifndef TGM_MCMC_LATENT_HYPER_PROPOSAL_H
#define TGM_MCMC_LATENT_HYPER_PROPOSAL_H

#include "runtime/mcmc/sampler.h"

enum { PROPOSAL_MOST_VALUES = 24 };

typedef struct Proposal Proposal;

Proposal *proposal_new(Arena *arena, size_t size);

// Until it is, it walks along one coordinate at a time.
bool proposal_is_fitted(const Proposal *proposal);

// From 1 to 3: how many times the usual number of proposals it needs, since few are accepted.
double proposal_effort(const Proposal *proposal);

// Returns log q(from | to) - log q(to | from).
double proposal_draw(Proposal *proposal, const Sweep *sweep, const double *from, double *to);
// Tells how the last proposal fared.
void proposal_learn(Proposal *proposal, Stage stage, double acceptance);
// Adds one of the window's draws.
void proposal_remember(Proposal *proposal, const double *point);

// Ends a window: fits to its draws, and gives their mean.
void proposal_refit(Proposal *proposal, Stage stage, double *mean);

void proposal_archive(Proposal *proposal, Archive *archive);

#endif
