// Finds a chain's starting point: dispersed, and with a finite density.
#ifndef TGM_MCMC_START_H
#define TGM_MCMC_START_H

#include "runtime/mcmc/chain.h"

// `initial` is as in ChainOptions.
bool find_start(State *state, const Plan *plan, const double *const *initial, gsl_rng *rng,
                StartFailure *failure);

// One quick try, which leaves the `kept` variables as the state has them.
bool complete_start(State *state, const Plan *plan, const bool *kept, gsl_rng *rng);

#endif
