// Finds a chain's starting point: dispersed, and with a finite density.
#ifndef TGM_MCMC_START_H
#define TGM_MCMC_START_H

#include "runtime/mcmc/chain.h"

// `initial` is as in ChainOptions.
bool find_start(State *state, const Plan *plan, const double *const *initial, gsl_rng *rng,
                StartFailure *failure);

#endif
