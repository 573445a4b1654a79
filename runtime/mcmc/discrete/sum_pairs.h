// Finds the latent counts that a model adds in pairs, such as survivors and recruits. The data see
// mostly their sum, so the two are best moved in opposite directions.
#ifndef TGM_MCMC_DISCRETE_SUM_PAIRS_H
#define TGM_MCMC_DISCRETE_SUM_PAIRS_H

#include "runtime/mcmc/discrete/discrete_blocks.h"

typedef struct SumPairs {
  BlockMemberList members; // each with its partner; no element is in two
  IndexList sums;          // the nodes that hold their sums, and nothing else
  IndexList variables;
} SumPairs;

SumPairs find_sum_pairs(Arena *arena, const ModelAnalysis *analysis, const bool *reserved);

#endif
