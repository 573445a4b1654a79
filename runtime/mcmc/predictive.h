// Draws the variables that no observation depends on, each given its parents.
#ifndef TGM_MCMC_PREDICTIVE_H
#define TGM_MCMC_PREDICTIVE_H

#include "runtime/mcmc/sampler.h"

// Redraws `variables` in order. Returns one that no try could draw, or NO_INDEX.
Index predictive_draw(State *state, const IndexList *variables, gsl_rng *rng, size_t tries);

#endif
