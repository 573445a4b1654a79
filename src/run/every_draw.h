// The means and sds, over every draw, of series that are otherwise known from the thinned subset.
#ifndef TGM_RUN_EVERY_DRAW_H
#define TGM_RUN_EVERY_DRAW_H

#include "src/run/analysis.h"

// Replaces the subset's mean, sd and mcse_mean in the summaries: of a stored series if each chain
// has its moments, and of a recomputed one if the unknowns that it needs are monitored. On failure:
// an error, and false.
bool use_every_draw(const Analysis *analysis);

#endif
