// Marginal likelihoods, by bridge sampling.
#ifndef TGM_COMPARE_EVIDENCE_H
#define TGM_COMPARE_EVIDENCE_H

#include "src/compare/comparison.h"
#include "src/compare/fresh_draws.h"

// The log of the integral of the posterior's density, as its terms give it.
Score log_normaliser(Arena *arena, const Compiled *compiled, const PosteriorSample *posterior,
                     SeedAndThreads options);

// The same, over the share of the prior on which the model is defined. Every prior must be proper.
Score log_marginal_likelihood(Arena *arena, const Compiled *compiled,
                              const PosteriorSample *posterior, SeedAndThreads options);

// Either of those two, from a run's thinned draws.
Score run_normaliser(Arena *arena, const ComparedRun *compared,
                     Score (*estimate)(Arena *, const Compiled *, const PosteriorSample *,
                                       SeedAndThreads));

// False, after an error for each, if the model has priors that are improper or cannot be drawn
// from.
bool require_proper_priors(Messages *messages, const ComparedRun *compared);

// Adds each run's log marginal likelihood, whose differences are log Bayes factors.
void compare_evidence(Comparison *comparison);

#endif
