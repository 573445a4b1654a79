// Summarises one parameter's draws. The diagnostics are those of Vehtari et al. (2021), and equal
// what R's `posterior` gives.
#ifndef TGM_STATS_SUMMARY_H
#define TGM_STATS_SUMMARY_H

#include "runtime/base/arena.h"

// What cannot be computed is NaN: everything if a draw is NaN, the diagnostics of a constant.
typedef struct Summary {
  double mean, sd;
  double q2_5, median, q97_5; // R's type 7
  double hpd_low, hpd_high;   // the shortest interval that spans 95% of the draws
  double mcse_mean, ess_bulk, ess_tail, rhat;
  size_t non_finite; // draws
  bool separated;    // the chains disagree widely, although each mixes well or stands still
} Summary;

// The normal score of every rank among the draws of chains of one length. Threads may share it.
typedef struct RankScores RankScores;
const RankScores *rank_scores_new(Arena *arena, size_t chains, size_t length);

// One thread's workspace.
typedef struct Summariser Summariser;
Summariser *summariser_new(Arena *arena, const RankScores *scores);

// `draws` holds the chains end to end.
Summary summarise(Summariser *summariser, const double *draws);

double sorted_quantile(const double *sorted, size_t count, double probability);

#endif
