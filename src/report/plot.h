// A pair of axes in a figure, and the marks that are drawn between them.
#ifndef TGM_REPORT_PLOT_H
#define TGM_REPORT_PLOT_H

#include "src/report/page.h"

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

typedef struct Plot {
  Page *page;
  double left, top, right, bottom;
  Range x, y;
} Plot;

// What lies beyond a range is put at its edge.
double plot_x(const Plot *plot, double x);
double plot_y(const Plot *plot, double y);

// The label may be NULL. The vertical axis comes first, as it moves `left` to make room.
void plot_y_axis(Plot *plot, const char *label);
void plot_x_axis(const Plot *plot, const char *label);

// `style` is SVG's attributes. Points that are NaN are passed over.
void plot_line(const Plot *plot, const double *x, const double *y, size_t count, const char *style);
void plot_segment(const Plot *plot, Range x, Range y, const char *style);
void plot_dot(const Plot *plot, double x, double y, const char *style);
// Bars of equal width across the plot, as one outline.
void plot_histogram(const Plot *plot, const double *heights, size_t bins, const char *style);

// The sample's density in each of some equal bins, as a share of `total` values.
double *histogram_of(Arena *arena, Sample sample, Range range, size_t bins, size_t total);

// An entry of a key, with a stroke of that style before its text. Returns where it ends.
double plot_key(Page *page, double x, double y, const char *style, const char *text);

#endif
