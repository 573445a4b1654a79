// Finds unknowns that have one value in every draw, or nearly, and should not.
#ifndef TGM_RUN_UNMOVED_H
#define TGM_RUN_UNMOVED_H

#include "runtime/mcmc/model_analysis.h"
#include "src/run/analysis.h"
#include "src/store/replay.h"

// A sentence in the run's arena; or NULL if each has moved, has no other value, or has others that
// are negligible.
const char *find_unmoved(Arena *scratch, const Analysis *analysis, const ModelAnalysis *facts,
                         const Replay *replay);

#endif
