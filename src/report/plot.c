// Draws axes with round ticks, and the lines, dots and histograms between them.
#include "src/report/plot.h"

#include "src/report/numbers.h"

static double share_of(Range range, double value) {
  return fmax(0, fmin(1, (value - range.low) / (range.high - range.low)));
}

double plot_x(const Plot *plot, double x) {
  return plot->left + share_of(plot->x, x) * (plot->right - plot->left);
}

double plot_y(const Plot *plot, double y) {
  return plot->bottom - share_of(plot->y, y) * (plot->bottom - plot->top);
}

enum { MOST_TICKS = 12 };

typedef struct Ticks {
  size_t count;
  double at[MOST_TICKS];
  const char *text[MOST_TICKS];
  double widest;
} Ticks;

static Ticks ticks_of(Arena *arena, Range range, double most) {
  const double step = round_step((range.high - range.low) / most), first = ceil(range.low / step);
  Ticks ticks = {0};
  for (size_t k = 0; k < MOST_TICKS && (first + (double)k) * step <= range.high; k++) {
    ticks.at[k] = (first + (double)k) * step;
    ticks.text[k] = number_short(arena, ticks.at[k]);
    ticks.widest = fmax(ticks.widest, text_width(ticks.text[k]));
    ticks.count++;
  }
  return ticks;
}

void plot_y_axis(Plot *plot, const char *label) {
  Page *page = plot->page;
  const Ticks ticks = ticks_of(page->arena, plot->y, fmin(7, (plot->bottom - plot->top) / 19));
  plot->left += ticks.widest + (label ? 22 : 4);
  put(page, "<g font-size=\"11\" fill=\"" MUTED "\">");
  for (size_t k = 0; k < ticks.count; k++) {
    const double y = plot_y(plot, ticks.at[k]);
    put(page, "<path d=\"M%.1f %.1fH%.1f\" stroke=\"" FAINT "\" stroke-width=\".7\"/>", plot->left,
        y, plot->right);
    figure_text(page, plot->left - 4, y + 4, ANCHOR_END, ticks.text[k]);
  }
  if (label) {
    put(page, "<g transform=\"rotate(-90)\">");
    figure_text(page, -(plot->top + plot->bottom) / 2, 15, ANCHOR_MIDDLE,
                text_fitted(page->arena, label, plot->bottom - plot->top + 30));
    put(page, "</g>");
  }
  put(page, "</g>\n");
}

void plot_x_axis(const Plot *plot, const char *label) {
  Page *page = plot->page;
  const double width = plot->right - plot->left;
  Ticks ticks = ticks_of(page->arena, plot->x, 8);
  for (int most = 7; most > 2 && (double)ticks.count * (ticks.widest + 12) > width; most--)
    ticks = ticks_of(page->arena, plot->x, most);
  put(page, "<g font-size=\"11\" fill=\"" MUTED "\"><path stroke=\"" MUTED "\" d=\"M%.1f %.1fH%.1f",
      plot->left, plot->bottom, plot->right);
  for (size_t k = 0; k < ticks.count; k++)
    put(page, "M%.1f %.1fv4", plot_x(plot, ticks.at[k]), plot->bottom);
  put(page, "\"/>");
  for (size_t k = 0; k < ticks.count; k++)
    figure_text(page, plot_x(plot, ticks.at[k]), plot->bottom + 16, ANCHOR_MIDDLE, ticks.text[k]);
  if (label)
    figure_text(page, plot->left + width / 2, plot->bottom + 31, ANCHOR_MIDDLE,
                text_fitted(page->arena, label, width));
  put(page, "</g>\n");
}

void plot_line(const Plot *plot, const double *x, const double *y, size_t count,
               const char *style) {
  put(plot->page, "<polyline %s points=\"", style);
  for (size_t i = 0; i < count; i++)
    if (!isnan(x[i]) && !isnan(y[i]))
      put(plot->page, "%.1f,%.1f ", plot_x(plot, x[i]), plot_y(plot, y[i]));
  put(plot->page, "\"/>\n");
}

void plot_segment(const Plot *plot, Range x, Range y, const char *style) {
  plot_line(plot, (double[]){x.low, x.high}, (double[]){y.low, y.high}, 2, style);
}

void plot_dot(const Plot *plot, double x, double y, const char *style) {
  if (isfinite(x) && isfinite(y))
    put(plot->page, "<circle cx=\"%.1f\" cy=\"%.1f\" %s/>\n", plot_x(plot, x), plot_y(plot, y),
        style);
}

void plot_band(const Plot *plot, const double *x, const double *low, const double *high,
               size_t count) {
  double *around = NEW(plot->page->arena, double, 2 * count);
  double *edge = NEW(plot->page->arena, double, 2 * count);
  for (size_t i = 0, back = 2 * count - 1; i < count; i++, back--) {
    around[i] = around[back] = x[i];
    edge[i] = low[i], edge[back] = high[i];
  }
  plot_line(plot, around, edge, 2 * count, "fill=\"" PALE_BLUE "\" fill-opacity=\".7\"");
}

void plot_histogram(const Plot *plot, const double *heights, size_t bins, const char *style) {
  put(plot->page, "<path %s d=\"M%.1f %.1f", style, plot->left, plot->bottom);
  for (size_t b = 0; b < bins; b++)
    put(plot->page, "V%.1fH%.1f", plot_y(plot, heights[b]),
        plot->left + (plot->right - plot->left) * (double)(b + 1) / (double)bins);
  put(plot->page, "V%.1f\"/>\n", plot->bottom);
}

double plot_key(Page *page, double x, double y, const char *style, const char *text) {
  put(page, "<g font-size=\"11\" fill=\"" MUTED "\"><path d=\"M%.1f %.1fh14\" %s/>", x, y - 4,
      style);
  figure_text(page, x + 18, y, ANCHOR_START, text);
  put(page, "</g>");
  return x + 28 + text_width(text) * 0.85;
}
