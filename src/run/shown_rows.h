// What a table for people shows of some estimates, on the terminal and in a report alike.
#ifndef TGM_RUN_SHOWN_ROWS_H
#define TGM_RUN_SHOWN_ROWS_H

#include "src/run/analysis.h"
#include "src/store/stored_fit.h"

// The rows of a table. Of a symmetric matrix they are the upper triangle, less a diagonal of ones.
IndexList shown_elements(Arena *arena, const Series *series, const Summary *summaries);
IndexList shown_estimates(Arena *arena, const StoredFit *fit);

// Whether those rows are few enough to list unasked.
bool is_short(Arena *arena, const Series *series, const Summary *summaries);

// The extremes over a series' elements.
typedef struct Overview {
  double lowest_mean, highest_mean, largest_sd;
  double ess_bulk, ess_tail, rhat; // the worst
} Overview;

Overview overview_of(const Series *series, const Summary *summaries);

// "lower bound", "new reference" and so on; or "" for an ordinary estimate.
const char *estimate_mark(const StoredEstimate *estimate);

// The sd, or less if a heavy tail has swollen that.
double summary_spread(const Summary *summary);

// The decimals that show two digits of a third of `spread`, which is positive.
double decimals_for_spread(double spread);

#endif
