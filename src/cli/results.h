// Prints what a run found: its summary, its criteria and its verdict.
#ifndef TGM_CLI_RESULTS_H
#define TGM_CLI_RESULTS_H

#include "src/run/analysis.h"

// "4 chains of 1000 draws, after 500 of warm-up; seed 7."
void print_sampling(Arena *arena, const Manifest *manifest, size_t chains);

// `named` are the nodes to list in full; if it is empty, the monitored ones are listed.
void print_results(const Analysis *analysis, TextList named);

#endif
