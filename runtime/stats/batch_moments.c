// Keeps sums over batches, which merge in pairs as the chain grows. A slow chain's batches are
// correlated too, so their means are given an effective sample size as draws would be.
#include "runtime/stats/batch_moments.h"

#include "runtime/math/vector.h"
#include "runtime/stats/mixing.h"
#include "runtime/stats/moments.h"

#include <math.h>

BatchMoments batch_moments_new(Arena *arena, size_t size) {
  double *rows = NEW(arena, double, size *MOMENT_ROWS);
  return (BatchMoments){{size, 0, rows, rows + size}, rows};
}

static size_t batch_length(size_t draws) {
  size_t length = 1;
  while (draws >= BATCHES * length)
    length *= 2;
  return length;
}

static double *batch_sums(const BatchMoments *moments, size_t batch) {
  return moments->rows + (MOMENT_ROWS - BATCHES + batch) * moments->running.size;
}

void batch_moments_add(BatchMoments *moments, const double *draw) {
  const size_t size = moments->running.size, length = batch_length(moments->running.count);
  vector_add_scaled(size, 1, draw, batch_sums(moments, moments->running.count / length));
  running_add(&moments->running, draw);
  if (batch_length(moments->running.count) == length) return;
  for (size_t b = 0; b < BATCHES / 2; b++)
    vector_combine(size, 1, batch_sums(moments, 2 * b), 1, batch_sums(moments, 2 * b + 1),
                   batch_sums(moments, b));
  vector_fill(BATCHES / 2 * size, 0, batch_sums(moments, BATCHES / 2));
}

void batch_moments_archive(BatchMoments *moments, Archive *archive) {
  ARCHIVE(archive, moments->running.count);
  archive_doubles(archive, MOMENT_ROWS * moments->running.size, moments->rows);
}

void batch_moments_summarise(Arena *arena, const BatchMoments *chains, size_t chain_count,
                             Summary *const *summaries) {
  const size_t draws = chains->running.count, length = batch_length(draws);
  const size_t batches = draws / length, total = batches * chain_count;
  Mixing *mixing = mixing_new(arena, chain_count, batches);
  double *chain_means = NEW(arena, double, chain_count), *means = NEW(arena, double, total);
  for (size_t i = 0; i < chains->running.size; i++) {
    for (size_t c = 0; c < chain_count; c++) {
      chain_means[c] = chains[c].running.mean[i];
      for (size_t b = 0; b < batches; b++)
        means[c * batches + b] = batch_sums(&chains[c], b)[i] / (double)length;
    }
    const double mean = sample_mean(chain_means, chain_count);
    double squares = 0;
    for (size_t c = 0; c < chain_count; c++)
      squares += chains[c].running.squares[i] + (double)draws * pow(chain_means[c] - mean, 2);
    if (!isfinite(squares)) continue;
    // So few batches seem antithetic only by chance. The last draws fill none, but are in the mean.
    const double effective = fmin(mixing_effective_size(mixing, means), (double)total) *
                             (double)draws / (double)(batches * length);
    const double spread = sample_variance(means, total, sample_mean(means, total));
    Summary *summary = summaries[i];
    summary->mean = mean;
    summary->sd = sqrt(squares / (double)(draws * chain_count - 1));
    summary->mcse_mean = squares > 0 ? sqrt(spread / effective) : NAN;
  }
}
