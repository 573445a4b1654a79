// Ranges of numbers, and sorted samples with their quantiles and histograms.
#ifndef TGM_REPORT_SAMPLE_H
#define TGM_REPORT_SAMPLE_H

#include "runtime/base/arena.h"

#include <math.h>

typedef struct Range {
  double low, high;
} Range;

#define EMPTY_RANGE ((Range){INFINITY, -INFINITY})

// Widened to hold the value, if that is finite.
Range range_with(Range range, double value);
// With a margin of that share on either side. It is never empty, nor a single point.
Range range_padded(Range range, double share);

// The least of 1, 2 and 5 times a power of ten that is at least `least`.
double round_step(double least);

// The finite values, ascending.
typedef struct Sample {
  const double *values;
  size_t count;
} Sample;
Sample sample_of(Arena *arena, const double *values, size_t count);
double sample_quantile(Sample sample, double probability); // NaN if it is empty

// The sample's density in each of some equal bins, as a share of `total` values.
double *histogram_of(Arena *arena, Sample sample, Range range, size_t bins, size_t total);

#endif
