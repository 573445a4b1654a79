// Runs the search for modes on behalf of a run, before its chains start.
#ifndef TGM_RUN_MODE_SEARCH_H
#define TGM_RUN_MODE_SEARCH_H

#include "runtime/modes/modes.h"
#include "src/run/sampling.h"

// Records the result in the manifest, and gives the plan its jumps unless there are initial values.
// NULL if the run makes no search.
const Modes *search_for_modes(Sampling *sampling);

#endif
