// Draws estimates with their intervals, as a forest plot or as a band.
#include "src/report/intervals.h"

#include "src/report/plot.h"

#include <stdlib.h>

enum { MOST_ROWS = 60, BAND_HEIGHT = 260 };

Interval wald_interval(const StoredEstimate *x) {
  const double reach = NORMAL_97_5 * x->se, rise = x->value - x->lower, fall = x->upper - x->value;
  if (x->fixed_effect || (isinf(rise) && isinf(fall)))
    return (Interval){x->name, x->value - reach, x->value, x->value + reach};
  const double ratio = exp(reach / rise + reach / fall);
  if (isinf(fall))
    return (Interval){x->name, x->lower + rise / ratio, x->value, x->lower + rise * ratio};
  if (isinf(rise))
    return (Interval){x->name, x->upper - fall * ratio, x->value, x->upper - fall / ratio};
  return (Interval){x->name, x->lower + (rise + fall) / (1 + fall / rise * ratio), x->value,
                    x->lower + (rise + fall) / (1 + fall / rise / ratio)};
}

void draw_band(Page *page, const char *name, const char *title, const char *subtitle,
               const Interval *rows, size_t count, const double *x, const char *x_label) {
  double *low = NEW(page->arena, double, count), *high = NEW(page->arena, double, count);
  double *middle = NEW(page->arena, double, count);
  Range range = EMPTY_RANGE;
  for (size_t i = 0; i < count; i++) {
    low[i] = rows[i].low, high[i] = rows[i].high, middle[i] = rows[i].middle;
    range = range_with(range_with(range_with(range, low[i]), high[i]), middle[i]);
  }
  Plot plot = {page,
               6,
               30,
               WIDE_FIGURE - 18,
               BAND_HEIGHT - 38,
               range_padded((Range){x[0], x[count - 1]}, 0),
               range_padded(range, 0.04)};
  figure_begin(page, name, title, WIDE_FIGURE, BAND_HEIGHT);
  figure_title(page, title, subtitle, WIDE_FIGURE);
  plot_y_axis(&plot, NULL);
  plot_band(&plot, x, low, high, count);
  plot_line(&plot, x, middle, count, "fill=\"none\" stroke=\"" BLUE "\" stroke-width=\"2\"");
  plot_x_axis(&plot, x_label);
  figure_end(page);
}

static int by_middle(const void *left, const void *right) {
  const double a = ((const Interval *)left)->middle, b = ((const Interval *)right)->middle;
  return (a > b) - (a < b);
}

static void draw_ranked(Page *page, const char *name, const char *title, const char *subtitle,
                        const Interval *rows, size_t count) {
  Interval *sorted = NEW(page->arena, Interval, count);
  double *ranks = NEW(page->arena, double, count);
  size_t known = 0;
  for (size_t i = 0; i < count; i++) {
    ranks[i] = (double)i + 1;
    if (!isnan(rows[i].middle)) sorted[known++] = rows[i];
  }
  qsort(sorted, known, sizeof *sorted, by_middle);
  if (known > 0)
    draw_band(page, name, title, subtitle, sorted, known, ranks, "from the lowest to the highest");
}

void draw_intervals(Page *page, const char *name, const char *title, const char *subtitle,
                    const Interval *rows, size_t count) {
  if (count > MOST_ROWS) {
    draw_ranked(page, name, title, subtitle, rows, count);
    return;
  }
  const double pitch = count > 20 ? 15 : 21, top = 28, bottom = top + pitch * (double)count;
  double margin = 0;
  Range range = EMPTY_RANGE;
  for (size_t i = 0; i < count; i++) {
    margin = fmin(fmax(margin, text_width(rows[i].label)), 190);
    range = range_with(range_with(range_with(range, rows[i].low), rows[i].middle), rows[i].high);
  }
  const Plot plot = {page,
                     margin + 14,
                     top,
                     WIDE_FIGURE - 18,
                     bottom,
                     range_padded(range, 0.04),
                     {(double)count - 0.5, -0.5}};
  figure_begin(page, name, title, WIDE_FIGURE, bottom + 26);
  figure_title(page, title, subtitle, WIDE_FIGURE);
  if (plot.x.low < 0 && plot.x.high > 0)
    plot_segment(&plot, (Range){0, 0}, plot.y, "stroke=\"" MUTED "\" stroke-dasharray=\"3 3\"");
  for (size_t i = 0; i < count; i++) {
    const Range row = {(double)i, (double)i};
    figure_text(page, margin + 6, plot_y(&plot, row.low) + 4, ANCHOR_END,
                text_fitted(page->arena, rows[i].label, margin));
    plot_segment(&plot, plot.x, row, "stroke=\"" FAINT "\" stroke-width=\".6\"");
    plot_segment(&plot, (Range){rows[i].low, rows[i].high}, row,
                 "stroke=\"" BLUE "\" stroke-width=\"2\"");
    plot_dot(&plot, rows[i].middle, row.low, "r=\"3.5\" fill=\"" BLUE "\"");
  }
  plot_x_axis(&plot, NULL);
  figure_end(page);
}
