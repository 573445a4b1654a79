// Means and variances of a chain's draws, which need not be kept, and the Monte Carlo error of
// those means, from the means of successive batches of draws.
#ifndef TGM_STATS_BATCH_MOMENTS_H
#define TGM_STATS_BATCH_MOMENTS_H

#include "runtime/math/running_moments.h"
#include "runtime/stats/summary.h"

// A batch has the least power of two of draws that leaves fewer than BATCHES of them whole.
enum { BATCHES = 16, MOMENT_ROWS = 2 + BATCHES };

typedef struct BatchMoments {
  RunningMoments running;
  // MOMENT_ROWS rows: running's means, its sums of squares, and then each batch's sums.
  double *rows;
} BatchMoments;

BatchMoments batch_moments_new(Arena *arena, size_t size);
void batch_moments_add(BatchMoments *moments, const double *draw);
void batch_moments_archive(BatchMoments *moments, Archive *archive);

// Pools chains of one length, which is BATCHES or more. Sets the mean, sd and mcse_mean in each
// value's summary, but for any that was not finite in some draw.
void batch_moments_summarise(Arena *arena, const BatchMoments *chains, size_t chain_count,
                             Summary *const *summaries);

#endif
