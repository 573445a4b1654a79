// Means and variances of arrays.
#ifndef TGM_STATS_MOMENTS_H
#define TGM_STATS_MOMENTS_H

#include <stddef.h>

// Exact for equal values. The count is at least 1.
double sample_mean(const double *values, size_t count);
// With the divisor count - 1, so NaN for a single value.
double sample_variance(const double *values, size_t count, double mean);

size_t count_non_finite(const double *values, size_t count);

#endif
