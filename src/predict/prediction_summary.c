// Summarises draws, or a function of a normal score. The function's moments are by the trapezoid
// rule, which for a smooth one is exact to rounding; its quantiles are its values at the score's.
#include "src/predict/prediction_summary.h"

#include "runtime/stats/moments.h"
#include "runtime/stats/sort.h"
#include "runtime/stats/summary.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { MIDDLE = SCORE_COUNT / 2, STEPS_TO_LIMIT = 46 };
static const double interval_limit = 1.959963984540054; // Phi^-1(0.975)
// Beyond this, a value that has rounded to infinity weighs too little to matter.
static const double remote_score = 6;

static PredictionSummary of_sorted(const double *sorted, size_t length, double threshold) {
  size_t above = 0;
  for (size_t d = 0; d < length; d++)
    above += sorted[d] > threshold;
  const double mean = sample_mean(sorted, length);
  return (PredictionSummary){mean,
                             sqrt(sample_variance(sorted, length, mean)),
                             sorted_quantile(sorted, length, 0.025),
                             sorted_quantile(sorted, length, 0.5),
                             sorted_quantile(sorted, length, 0.975),
                             isnan(threshold) ? NAN : (double)above / (double)length};
}

void summarise_prediction_draws(Arena *arena, const double *draws, size_t count, size_t length,
                                size_t stride, double threshold, PredictionSummary *out) {
  Sorter *sorter = sorter_new(arena, length);
  double *sorted = NEW(arena, double, length);
  Index *order = NEW(arena, Index, length);
  for (size_t s = 0; s < count; s++, draws += stride) {
    bool defined = length > 0;
    for (size_t d = 0; d < length; d++)
      defined &= !isnan(draws[d]);
    if (defined) sort_doubles(sorter, draws, length, sorted, order);
    out[s] = defined ? of_sorted(sorted, length, threshold)
                     : (PredictionSummary){NAN, NAN, NAN, NAN, NAN, NAN};
  }
}

PredictionSummary summarise_normal(double mean, double sd, double threshold) {
  if (isnan(mean + sd)) mean = sd = NAN;
  const double excess = mean - threshold;
  return (PredictionSummary){mean,
                             sd,
                             mean - interval_limit * sd,
                             mean,
                             mean + interval_limit * sd,
                             isnan(excess) ? NAN
                             : sd > 0      ? gsl_cdf_ugaussian_P(excess / sd)
                                           : excess > 0};
}

double score_at(size_t position) {
  return ((double)position - MIDDLE) * interval_limit / STEPS_TO_LIMIT;
}

// A monotone function crosses the threshold once at most, and is taken for a line where it does.
static double chance_above(const double values[SCORE_COUNT], double threshold) {
  if (isnan(threshold) || isnan(values[MIDDLE])) return NAN;
  for (size_t k = 1; k < SCORE_COUNT; k++) {
    const double before = values[k - 1], after = values[k];
    if (!isfinite(after - before) || (before > threshold) == (after > threshold)) continue;
    const double share = (threshold - before) / (after - before);
    const double crossing = (1 - share) * score_at(k - 1) + share * score_at(k);
    return gsl_cdf_ugaussian_P(after > threshold ? -crossing : crossing);
  }
  return values[MIDDLE] > threshold;
}

bool summarise_prediction_scores(const double values[SCORE_COUNT], double threshold,
                                 PredictionSummary *out) {
  const double median = values[MIDDLE];
  const double a = values[MIDDLE - STEPS_TO_LIMIT], b = values[MIDDLE + STEPS_TO_LIMIT];
  const double slack = 1e-12 * (fabs(a) + fabs(b));
  double total = 0, first = 0, second = 0; // about the median
  bool rises = false, falls = false;
  for (size_t k = 0; k < SCORE_COUNT; k++) {
    const double z = score_at(k), weight = exp(-z * z / 2), gap = values[k] - median;
    if (fabs(z) < remote_score) {
      rises |= values[k] > values[k - 1] + slack;
      falls |= values[k] < values[k - 1] - slack;
    } else if (!isfinite(gap)) {
      continue;
    }
    total += weight, first += weight * gap, second += weight * gap * gap;
  }
  first /= total;
  if (fabs(first) < 1e-13 * fabs(b - a)) first = 0; // the rounding of a symmetric sum
  *out = (PredictionSummary){median + first, sqrt(fabs(second / total - first * first)),
                             fmin(a, b),     median,
                             fmax(a, b),     chance_above(values, threshold)};
  return !(rises && falls);
}
