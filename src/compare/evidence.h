// Marginal likelihoods, by bridge sampling.
#ifndef TGM_COMPARE_EVIDENCE_H
#define TGM_COMPARE_EVIDENCE_H

#include "src/compare/comparison.h"
#include "src/compare/fresh_draws.h"

// The log of the integral of the posterior's density, as its terms give it.
Score log_normaliser(Arena *arena, const Compiled *compiled, const PosteriorSample *posterior,
                     Effort effort);

// The same, over the share of the prior on which the model is defined. Every prior must be proper.
Score log_marginal_likelihood(Arena *arena, const Compiled *compiled,
                              const PosteriorSample *posterior, Effort effort);

// Either of those two, from a run's thinned draws.
Score subject_normaliser(Arena *arena, const Subject *subject,
                         Score (*estimate)(Arena *, const Compiled *, const PosteriorSample *,
                                           Effort));

// False, after an error for each, if the model has priors that are improper or cannot be drawn
// from.
bool require_proper_priors(Messages *messages, const Subject *subject);

// Adds each run's log marginal likelihood, whose differences are log Bayes factors.
void compare_evidence(Comparison *comparison);

#endif
