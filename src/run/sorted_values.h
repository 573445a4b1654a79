// Values that the density reads only through `sort`. Their order is no part of the posterior, and
// chains need not agree on it.
#ifndef TGM_RUN_SORTED_VALUES_H
#define TGM_RUN_SORTED_VALUES_H

#include "src/run/analysis.h"

// Sets analysis->sorted for each series of the set that has such values: its summaries, with those
// of the sorted draws in their place.
void summarise_sorted_values(Analysis *analysis, DrawSet set, const RankScores *scores);

#endif
