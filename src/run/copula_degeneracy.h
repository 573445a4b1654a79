// Finds the draws in which a copula's sites all lie at one quantile of their margin, or in one of
// its far tails.
#ifndef TGM_RUN_COPULA_DEGENERACY_H
#define TGM_RUN_COPULA_DEGENERACY_H

#include "src/run/analysis.h"

// Their shares, among a sample of the stored draws; 0 unless the series is a copula of many sites.
typedef struct DegenerateShares {
  double at_one_quantile, in_one_tail;
} DegenerateShares;

DegenerateShares degenerate_shares(const Analysis *analysis, const Series *field);

#endif
