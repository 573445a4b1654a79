// The log of a ratio of normalising constants, by the optimal bridge of Meng and Wong (1996).
#ifndef TGM_STATS_BRIDGE_H
#define TGM_STATS_BRIDGE_H

#include "runtime/base/arena.h"

typedef struct Bridge {
  double log_ratio, mcse;
  double overlap; // how many effective draws, of either sample, could have come from the other
} Bridge;

// Each array has log(p / q) at chains * length draws: independent ones from q, and chains from p,
// end to end. Infinite values are allowed. The result is NaN if the samples have nothing in common.
Bridge bridge_estimate(Arena *arena, const double *under_q, const double *under_p, size_t chains,
                       size_t length);

#endif
