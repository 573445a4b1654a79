// Summarises draws. One sort serves the quantiles, the ranks, and the ranks of the distances from
// the median. Splitting a chain of odd length leaves out its middle draw, which then has no rank.
#include "runtime/stats/summary.h"

#include "runtime/base/simd.h"
#include "runtime/stats/mixing.h"
#include "runtime/stats/moments.h"
#include "runtime/stats/sort.h"

#include <gsl/gsl_cdf.h>
#include <string.h>

struct RankScores {
  size_t chains, length;
  size_t half;   // the length of a split chain
  size_t ranked; // the draws in all split chains
  // A run of ties from sorted position `first` to `last` scores score[first + last].
  double *score;
};

// Values in ascending order, each with its position in Summariser.split.
typedef struct Ordered {
  double *value;
  Index *position;
} Ordered;

struct Summariser {
  const RankScores *scores;
  size_t count;
  double *split; // the half chains end to end, then any middle draws
  Ordered plain, folded;
  double *series; // what the draws become for one diagnostic: scores, or indicators
  Sorter *sorter;
  Mixing *mixing, *one_chain;
};

const RankScores *rank_scores_new(Arena *arena, size_t chains, size_t length) {
  const size_t ranked = 2 * chains * (length / 2);
  double *score = NEW(arena, double, 2 * ranked);
  for (size_t i = 0; i + 1 < ranked; i++) {
    const double rank = 1 + (double)i / 2;
    score[i] = gsl_cdf_ugaussian_Pinv((rank - 0.375) / ((double)ranked + 0.25));
    score[2 * (ranked - 1) - i] = -score[i];
  }
  const RankScores scores = {chains, length, length / 2, ranked, score};
  return COPY(arena, RankScores, &scores, 1);
}

Summariser *summariser_new(Arena *arena, const RankScores *scores) {
  const size_t count = scores->chains * scores->length;
  const Summariser summariser = {
      .scores = scores,
      .count = count,
      .split = NEW(arena, double, count),
      .plain = {NEW(arena, double, count), NEW(arena, Index, count)},
      .folded = {NEW(arena, double, count), NEW(arena, Index, count)},
      .series = NEW(arena, double, count),
      .sorter = sorter_new(arena, count),
      .mixing = mixing_new(arena, 2 * scores->chains, scores->half),
      .one_chain = mixing_new(arena, 2, scores->half),
  };
  return COPY(arena, Summariser, &summariser, 1);
}

double sorted_quantile(const double *sorted, size_t count, double probability) {
  const double place = 1 + (double)(count - 1) * probability;
  const size_t below = (size_t)place - 1;
  const double share = place - floor(place);
  if (share == 0 || sorted[below] == sorted[below + 1]) return sorted[below];
  return (1 - share) * sorted[below] + share * sorted[below + 1];
}

static void find_shortest_interval(const double *sorted, size_t count, Summary *summary) {
  const size_t span = (size_t)fmin((double)count - 1, nearbyint(0.95 * (double)count));
  size_t best = 0;
  for (size_t i = 1; i + span < count; i++)
    if (sorted[i + span] - sorted[i] < sorted[best + span] - sorted[best]) best = i;
  summary->hpd_low = sorted[best];
  summary->hpd_high = sorted[best + span];
}

static void split_chains(Summariser *summariser, const double *draws) {
  const RankScores *scores = summariser->scores;
  const size_t half = scores->half, length = scores->length;
  for (size_t c = 0; c < scores->chains; c++) {
    const double *chain = draws + c * length;
    double *halves = summariser->split + 2 * c * half;
    memcpy(halves, chain, half * sizeof *chain);
    memcpy(halves + half, chain + length - half, half * sizeof *chain);
    if (length % 2) summariser->split[scores->ranked + c] = chain[half];
  }
}

static void drop_middle_draws(Summariser *summariser) {
  const Ordered plain = summariser->plain;
  for (size_t i = 0, kept = 0; i < summariser->count; i++) {
    if (plain.position[i] >= summariser->scores->ranked) continue;
    plain.value[kept] = plain.value[i];
    plain.position[kept++] = plain.position[i];
  }
}

static const double *normal_scores(Summariser *summariser, Ordered ordered) {
  const size_t count = summariser->scores->ranked;
  const double *table = summariser->scores->score;
  double *series = summariser->series;
  for (size_t first = 0, last; first < count; first = last + 1) {
    for (last = first; last + 1 < count && ordered.value[last + 1] == ordered.value[first];)
      last++;
    series[ordered.position[first]] = table[first + last];
    for (size_t i = first + 1; i <= last; i++)
      series[ordered.position[i]] = table[first + last];
  }
  return series;
}

// Doubles that are not negative are ordered as their bits are, and integers compare sooner.
static uint64_t bits_of(const double *value) {
  uint64_t bits;
  memcpy(&bits, value, sizeof bits);
  return bits;
}

// Orders |x - median| by merging inwards from both ends of the sorted draws, which it spoils.
static Ordered fold(Summariser *summariser, double median) {
  const Ordered plain = summariser->plain, folded = summariser->folded;
  const size_t count = summariser->scores->ranked;
  for (size_t i = 0; i < count; i++)
    plain.value[i] = fabs(plain.value[i] - median);
  for (size_t i = count, low = 0; i-- > 0;) {
    const size_t from_low = bits_of(plain.value + low) > bits_of(plain.value + low + i);
    const size_t taken = low + (i & (from_low - 1));
    folded.value[i] = plain.value[taken];
    folded.position[i] = plain.position[taken];
    low += from_low;
  }
  return folded;
}

VECTORISED static double effective_size_below(Summariser *summariser, double limit) {
  const double *split = summariser->split;
  double *indicator = summariser->series;
  const size_t count = summariser->scores->ranked;
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    indicator[i] = split[i] <= limit ? 1 : 0;
  return mixing_effective_size(summariser->mixing, indicator);
}

// With an ESS of 40 in each chain, chains of one distribution have an R-hat near 1.025. One that
// stands still has an ESS of NaN.
static bool are_separated(Summariser *summariser, const double *scores, double rhat) {
  const double far_apart = 1.1, well_mixed = 40;
  const size_t chains = summariser->scores->chains, length = 2 * summariser->scores->half;
  bool separated = rhat > far_apart && chains > 1 && (double)length > well_mixed;
  for (size_t c = 0; separated && c < chains; c++)
    separated = !(mixing_effective_size(summariser->one_chain, scores + c * length) < well_mixed);
  return separated;
}

static void diagnose(Summariser *summariser, Summary *summary) {
  Mixing *mixing = summariser->mixing;
  if (summary->non_finite == 0) {
    const double *sorted = summariser->plain.value;
    const size_t count = summariser->count;
    const double low = effective_size_below(summariser, sorted_quantile(sorted, count, 0.05));
    const double high = effective_size_below(summariser, sorted_quantile(sorted, count, 0.95));
    summary->ess_tail = isnan(low + high) ? NAN : fmin(low, high);
    summary->mcse_mean = summary->sd / sqrt(mixing_effective_size(mixing, summariser->split));
  }
  if (summariser->scores->length % 2) drop_middle_draws(summariser);
  const double *scores = normal_scores(summariser, summariser->plain);
  summary->ess_bulk = mixing_effective_size(mixing, scores);
  const double bulk = mixing_rhat(mixing, scores);
  summary->separated = are_separated(summariser, scores, bulk);
  if (!isfinite(summary->median)) return;
  scores = normal_scores(summariser, fold(summariser, summary->median));
  const double tails = mixing_rhat(mixing, scores);
  summary->separated = summary->separated || are_separated(summariser, scores, tails);
  summary->rhat = isnan(bulk) || isnan(tails) ? NAN : fmax(bulk, tails);
}

static bool any_nan(const double *values, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (isnan(values[i])) return true;
  return false;
}

Summary summarise(Summariser *summariser, const double *draws) {
  const size_t count = summariser->count;
  Summary summary = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, 0, false};
  summary.non_finite = count_non_finite(draws, count);
  if (summary.non_finite > 0 && any_nan(draws, count)) return summary;

  summary.mean = sample_mean(draws, count);
  summary.sd = sqrt(sample_variance(draws, count, summary.mean));
  split_chains(summariser, draws);
  double *sorted = summariser->plain.value;
  sort_doubles(summariser->sorter, summariser->split, count, sorted, summariser->plain.position);
  summary.q2_5 = sorted_quantile(sorted, count, 0.025);
  summary.median = sorted_quantile(sorted, count, 0.5);
  summary.q97_5 = sorted_quantile(sorted, count, 0.975);
  find_shortest_interval(sorted, count, &summary);
  if (summariser->scores->half >= 2 && sorted[0] < sorted[count - 1])
    diagnose(summariser, &summary);
  return summary;
}
