// Draws the quantiles and the variogram of each response's residuals, within their envelopes.
#include "src/report/sections.h"

#include "src/report/plot.h"

enum { HEIGHT = 290 };

static Range range_of(const Envelope *curve) {
  Range range = EMPTY_RANGE;
  for (size_t i = 0; i < curve->count; i++)
    range = range_with(range_with(range_with(range, curve->low[i]), curve->high[i]),
                       curve->observed[i]);
  return range;
}

static Plot begin(Page *page, const ResidualCheck *check, const char *kind, const char *subtitle) {
  const char *title = arena_format(page->arena, "%s: residual %s", check->response, kind);
  figure_begin(page, arena_format(page->arena, "check %s %s", check->response, kind), title,
               WIDE_FIGURE, HEIGHT);
  figure_title(page, title, subtitle, WIDE_FIGURE);
  return (Plot){page, 6, 30, WIDE_FIGURE - 18, HEIGHT - 38, {0, 1}, {0, 1}};
}

// The dashed line, between those heights, is what the model expects.
static void draw_curve(const Plot *plot, const Envelope *curve, Range expected) {
  plot_band(plot, curve->x, curve->low, curve->high, curve->count);
  plot_segment(plot, plot->x, expected, "stroke=\"" MUTED "\" stroke-dasharray=\"4 3\"");
  plot_line(plot, curve->x, curve->observed, curve->count, "fill=\"none\" stroke=\"" BLUE "\"");
  for (size_t i = 0; i < curve->count; i++)
    plot_dot(plot, curve->x[i], curve->observed[i],
             envelope_holds(curve, i) ? "r=\"2.5\" fill=\"" BLUE "\""
                                      : "r=\"4\" fill=\"" ORANGE "\"");
  (void)plot_key(plot->page, plot->right - 100, plot->bottom - 10,
                 "stroke=\"" PALE_BLUE "\" stroke-width=\"9\"",
                 arena_format(plot->page->arena, "%d%% envelope", ENVELOPE_PERCENT));
}

static void draw_quantiles(Page *page, const ResidualCheck *check) {
  const Envelope *curve = &check->quantiles;
  Plot plot = begin(page, check, "quantiles", NULL);
  plot.x = range_padded((Range){curve->x[0], curve->x[curve->count - 1]}, 0.03);
  plot.y = range_padded(range_of(curve), 0.03);
  plot_y_axis(&plot, "residual");
  draw_curve(&plot, curve, plot.x);
  plot_x_axis(&plot, "standard normal quantile");
  figure_end(page);
}

static void draw_variogram(Page *page, const ResidualCheck *check) {
  static const char *const labels[] = {[DISTANCE_IN_PLANE] = "distance",
                                       [DISTANCE_IN_KM] = "distance in km",
                                       [DISTANCE_IN_STEPS] = "steps between neighbours"};
  const Envelope *curve = &check->variogram;
  Plot plot = begin(page, check, "variogram",
                    check->time ? arena_format(page->arena, "within %s", check->time) : NULL);
  plot.x = range_padded((Range){0, curve->x[curve->count - 1]}, 0.03);
  plot.y = range_padded(range_with(range_of(curve), 1), 0.2);
  plot_y_axis(&plot, "semivariance");
  draw_curve(&plot, curve, (Range){1, 1});
  plot_x_axis(&plot, labels[check->distance]);
  figure_end(page);
}

void write_residuals(Page *page, ResidualCheckList checks) {
  if (checks.count == 0) return;
  bool placed = false;
  for (size_t k = 0; k < checks.count; k++)
    placed = placed || checks.items[k].variogram.count > 0;
  put(page,
      "<h3>Residuals</h3><p class=\"note\">A quantile residual is an observation's place in its "
      "fitted distribution, as a normal score. If the model is right they are standard normal and "
      "independent, and the points stay in their envelope. Quantiles that are too steep mean "
      "overdispersion or outliers. %s</p><div class=\"pairs\">\n",
      placed ? "A variogram that starts low means spatial structure that the model lacks; one that "
               "stays low within times, a missing effect of time."
             : "With many rows and their <code>coords()</code> or a graph in the data block, there "
               "is a variogram too.");
  for (const ResidualCheck *check = checks.items; check < checks.items + checks.count; check++) {
    draw_quantiles(page, check);
    if (check->variogram.count > 0) draw_variogram(page, check);
  }
  put(page, "</div>\n");
}
