// Finds the draws in which a copula's sites all lie at one quantile of their margin.
#ifndef TGM_RUN_COPULA_DEGENERACY_H
#define TGM_RUN_COPULA_DEGENERACY_H

#include "src/run/analysis.h"

// Their share, among a sample of the stored draws; 0 unless the series is a copula of many sites.
double degenerate_share(const Analysis *analysis, const Series *field);

#endif
