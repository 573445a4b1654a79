// Finds a posterior that is cut off where effects are squeezed together, as by an sd near zero.
#ifndef TGM_RUN_ROUNDING_H
#define TGM_RUN_ROUNDING_H

#include "runtime/mcmc/model_analysis.h"
#include "src/run/analysis.h"
#include "src/store/replay.h"

// A sentence in the run's arena, or NULL if the draws show no such cut.
const char *find_cut_by_rounding(Arena *scratch, const Analysis *analysis,
                                 const ModelAnalysis *facts, const Replay *replay);

#endif
