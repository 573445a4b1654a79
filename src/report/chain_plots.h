// Three views of one parameter's draws: against its prior, in order, and by rank.
#ifndef TGM_REPORT_CHAIN_PLOTS_H
#define TGM_REPORT_CHAIN_PLOTS_H

#include "src/report/plot.h"
#include "src/report/priors.h"

typedef struct Chains {
  const char *name;
  const double *values; // end to end
  size_t count, length;
} Chains;

// `source` says what the draws are of: "posterior".
void draw_density(Page *page, const Chains *chains, const MarginalPrior *prior, const char *source);
void draw_trace(Page *page, const Chains *chains);
void draw_ranks(Page *page, const Chains *chains);

#endif
