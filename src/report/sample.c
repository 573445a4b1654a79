// Ranges, quantiles and histograms of the finite values in a sample.
#include "src/report/sample.h"

#include "runtime/stats/sort.h"
#include "runtime/stats/summary.h"

Range range_with(Range range, double value) {
  return isfinite(value) ? (Range){fmin(range.low, value), fmax(range.high, value)} : range;
}

Range range_padded(Range range, double share) {
  if (!(range.low <= range.high)) return (Range){0, 1};
  range = (Range){fmax(fmin(range.low, 1e300), -1e300), fmax(fmin(range.high, 1e300), -1e300)};
  const double width = range.high - range.low, size = fabs(range.low);
  const bool point = width <= 1e-9 * size || width < 1e-290;
  const double margin = !point ? share * width : size > 1e-280 ? size / 10 : 1;
  return (Range){range.low - margin, range.high + margin};
}

double round_step(double least) {
  const double power = pow(10, floor(log10(least))), ratio = least / power;
  return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

Sample sample_of(Arena *arena, const double *values, size_t count) {
  double *sorted = NEW(arena, double, count);
  Arena *scratch = arena_child(arena);
  double *finite = NEW(scratch, double, count);
  size_t kept = 0;
  for (size_t i = 0; i < count; i++)
    if (isfinite(values[i])) finite[kept++] = values[i];
  if (kept > 0)
    sort_doubles(sorter_new(scratch, kept), finite, kept, sorted, NEW(scratch, Index, kept));
  arena_free(scratch);
  return (Sample){sorted, kept};
}

double sample_quantile(Sample sample, double probability) {
  return sample.count > 0 ? sorted_quantile(sample.values, sample.count, probability) : NAN;
}

double *histogram_of(Arena *arena, Sample sample, Range range, size_t bins, size_t total) {
  double *heights = NEW(arena, double, bins);
  const double width = (range.high - range.low) / (double)bins;
  for (size_t i = 0; i < sample.count; i++)
    if (sample.values[i] >= range.low && sample.values[i] <= range.high)
      heights[(size_t)fmin((sample.values[i] - range.low) / width, (double)bins - 1)] +=
          1 / (width * (double)total);
  return heights;
}
