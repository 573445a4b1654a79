// Finds a chain's starting point: dispersed, and with a finite density.
#ifndef TGM_SAMPLE_START_H
#define TGM_SAMPLE_START_H

#include "runtime/sample/chain.h"

// `initial` is as in ChainOptions.
bool find_start(State *state, const Plan *plan, const double *const *initial, gsl_rng *rng,
                StartFailure *failure);

#endif
