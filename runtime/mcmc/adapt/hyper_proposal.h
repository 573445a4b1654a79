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
// Whether the last proposal took no account of where it was made from.
bool hyper_proposal_was_independent(const HyperProposal *proposal);
// Another such, once it is fitted.
double hyper_proposal_draw_independent(const HyperProposal *proposal, gsl_rng *rng,
                                       const double *from, double *to);
// The chance that a proposal is independent, and is accepted; 0 until that has been measured.
double hyper_proposal_renewal(const HyperProposal *proposal);

// Records the posterior's log ratio, `to` over `from`, for the surrogate that screens independent
// proposals. Without such records, there is no screening.
void hyper_proposal_observe(HyperProposal *proposal, Stage stage, const double *from,
                            const double *to, double log_ratio);
// Tells how the last proposal fared.
void hyper_proposal_learn(HyperProposal *proposal, Stage stage, double acceptance);
// Adds one of the window's draws.
void hyper_proposal_remember(HyperProposal *proposal, const double *point);

// Ends a window: fits to its draws, and gives their mean. False if there were none.
bool hyper_proposal_refit(HyperProposal *proposal, Stage stage, double *mean);

void hyper_proposal_archive(HyperProposal *proposal, Archive *archive);

#endif
