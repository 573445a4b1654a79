// A pair of axes in a figure, and the marks that are drawn between them.
#ifndef TGM_REPORT_PLOT_H
#define TGM_REPORT_PLOT_H

#include "src/report/page.h"
#include "src/report/sample.h"

#include <math.h>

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
// Shades between two curves.
void plot_band(const Plot *plot, const double *x, const double *low, const double *high,
               size_t count);
// Bars of equal width across the plot, as one outline.
void plot_histogram(const Plot *plot, const double *heights, size_t bins, const char *style);

// An entry of a key, with a stroke of that style before its text. Returns where it ends.
double plot_key(Page *page, double x, double y, const char *style, const char *text);

#endif
