// Searches for discrete values that the data allow, where several must change together: an animal
// that is seen in its fifth year was alive in the four before.
#ifndef TGM_MCMC_MIN_CONFLICTS_H
#define TGM_MCMC_MIN_CONFLICTS_H

#include "runtime/dag/state.h"
#include "runtime/dag/target.h"

#include <gsl/gsl_rng.h>

// Moves those of the variables that have few values, in search of a finite density. It may fail.
void min_conflicts(State *state, const Target *target, const IndexList *variables, gsl_rng *rng);

#endif
