// Draws the curve of each smooth term with its band, over the fitted values of its variable.
#include "src/report/sections.h"

#include "runtime/math/vector.h"
#include "src/builtins/smooth.h"
#include "src/report/intervals.h"
#include "src/report/plot.h"

#include <string.h>

enum { POINTS = 100, MOST_CURVES = 24, HEIGHT = 260 };

typedef struct Curve {
  const Smooth *smooth;
  size_t level;
  double x[POINTS], line[POINTS];
  double *weights; // of the wiggles, point by point
  double *draws;   // by point, then by draw
  double low[POINTS], middle[POINTS], high[POINTS];
} Curve;

static void lay_out(Arena *arena, Curve *curve, size_t draws) {
  const Smooth *smooth = curve->smooth;
  const Spline *spline = &smooth->spline;
  Range range =
      spline->cyclic ? (Range){spline->origin, spline->origin + spline->width} : EMPTY_RANGE;
  for (size_t i = 0; i < smooth->count; i++)
    if (smooth->level[i] == curve->level) range = range_with(range, smooth->x[i]);
  range = range_padded(range, 0);
  curve->weights = NEW(arena, double, (POINTS * spline->size));
  curve->draws = NEW(arena, double, (POINTS * draws));
  for (size_t p = 0; p < POINTS; p++) {
    curve->x[p] = range.low + (range.high - range.low) * (double)p / (POINTS - 1);
    curve->line[p] =
        smooth_weights(smooth, curve->level, curve->x[p], curve->weights + p * spline->size);
  }
}

static double height_at(const Curve *curve, State *state, size_t point) {
  const Smooth *smooth = curve->smooth;
  const size_t size = smooth->spline.size;
  const double slope =
      smooth->slope != NO_NODE ? state_value(state, smooth->slope)[curve->level] : 0;
  return curve->line[point] * slope +
         vector_dot(size, curve->weights + point * size,
                    state_value(state, smooth->wiggle) + curve->level * size);
}

// A fit's curve is its estimate, and its draws are normal about that.
static void find_band(Arena *arena, const ModelResult *result, Curve *curve, State *estimates,
                      size_t draws) {
  for (size_t p = 0; p < POINTS; p++) {
    const double *values = curve->draws + p * result->draws;
    if (result->fit) {
      curve->middle[p] = height_at(curve, estimates, p);
      double squares = 0;
      for (size_t s = 0; s < draws; s++)
        squares += pow(values[s] - curve->middle[p], 2);
      const double reach = NORMAL_97_5 * sqrt(squares / (double)draws);
      curve->low[p] = curve->middle[p] - reach, curve->high[p] = curve->middle[p] + reach;
    } else {
      const Sample sample = sample_of(arena, values, draws);
      curve->low[p] = sample_quantile(sample, 0.025);
      curve->middle[p] = sample_quantile(sample, 0.5);
      curve->high[p] = sample_quantile(sample, 0.975);
    }
  }
}

// Dates count days or months from 1970, and are shown in years.
static double shown_x(const Smooth *smooth, double x) {
  if (!smooth->dates) return x;
  bool has_days = false;
  for (size_t i = 0; i < smooth->count && !has_days; i++)
    has_days = smooth->dates->text[i] && strlen(smooth->dates->text[i]) > strlen("2024-03");
  return 1970 + x / (has_days ? 365.2425 : 12);
}

// One tick for each pixel that has data.
static void draw_rug(const Plot *plot, const Curve *curve) {
  const Smooth *smooth = curve->smooth;
  bool taken[WIDE_FIGURE + 1] = {false};
  const double origin = shown_x(smooth, 0), unit = shown_x(smooth, 1) - origin;
  for (size_t i = 0; i < smooth->count; i++)
    if (smooth->level[i] == curve->level)
      taken[lround(plot_x(plot, origin + unit * smooth->x[i]))] = true;
  put(plot->page, "<path stroke=\"" INK "\" stroke-opacity=\".5\" d=\"");
  for (size_t pixel = 0; pixel < COUNT_OF(taken); pixel++)
    if (taken[pixel]) put(plot->page, "M%zu %.1fv-6", pixel, plot->bottom);
  put(plot->page, "\"/>\n");
}

static void draw_curve(Page *page, const ModelResult *result, const Curve *curve) {
  const Smooth *smooth = curve->smooth;
  const char *title = smooth->levels ? arena_format(page->arena, "%s, where %s is %s", smooth->name,
                                                    smooth->by_name, smooth->levels[curve->level])
                                     : smooth->name;
  const double origin = shown_x(smooth, 0), unit = shown_x(smooth, 1) - origin;
  double x[POINTS];
  Range range = {0, 0};
  for (size_t p = 0; p < POINTS; p++) {
    x[p] = origin + unit * curve->x[p];
    range = range_with(range_with(range, curve->low[p]), curve->high[p]);
  }
  Plot plot = {
      page, 6, 30, WIDE_FIGURE - 18, HEIGHT - 38, {x[0], x[POINTS - 1]}, range_padded(range, 0.06)};
  figure_begin(page,
               arena_format(page->arena, "smooth %s %s", smooth->name,
                            smooth->levels ? smooth->levels[curve->level] : ""),
               title, WIDE_FIGURE, HEIGHT);
  figure_title(page, title, result->fit ? "estimate and 95% band" : "median and 95% band",
               WIDE_FIGURE);
  plot_y_axis(&plot, NULL);
  plot_band(&plot, x, curve->low, curve->high, POINTS);
  plot_segment(&plot, plot.x, (Range){0, 0}, "stroke=\"" MUTED "\" stroke-dasharray=\"4 3\"");
  plot_line(&plot, x, curve->middle, POINTS,
            "fill=\"none\" stroke=\"" BLUE "\" stroke-width=\"2\"");
  draw_rug(&plot, curve);
  plot_x_axis(&plot, smooth->dates ? arena_format(page->arena, "%s, in years", smooth->x_name)
                                   : smooth->x_name);
  figure_end(page);
}

void write_smooths(Page *page, const ModelResult *result) {
  const Compiled *compiled = result->compiled;
  if (compiled->smooths.count == 0) return;
  Arena *scratch = arena_child(page->arena);
  Curve *curves = NEW(scratch, Curve, MOST_CURVES), *end = curves;
  size_t all = 0, draws = 0;
  for (size_t k = 0; k < compiled->smooths.count; k++)
    for (size_t level = 0; level < compiled->smooths.items[k]->level_count; level++) {
      if (all++ >= MOST_CURVES) continue;
      *end = (Curve){compiled->smooths.items[k], .level = level};
      lay_out(scratch, end++, result->draws);
    }
  DrawIterator iterator = draws_begin(scratch, result, SIZE_MAX);
  for (; draws_next(&iterator); draws++)
    for (Curve *curve = curves; curve < end; curve++)
      for (size_t p = 0; p < POINTS; p++)
        curve->draws[p * result->draws + draws] = height_at(curve, iterator.state, p);
  if (result->fit) laplace_set_state(result->posterior.fit, iterator.state);
  put(page, "<h3>Smooths</h3><p class=\"note\">Each curve sums to zero over its rows, which the "
            "ticks mark. The band holds for each point by itself.");
  if (all > MOST_CURVES) put(page, " Only the first %d of %zu are shown.", MOST_CURVES, all);
  put(page, "</p><div class=\"pairs\">\n");
  for (Curve *curve = curves; curve < end; curve++) {
    find_band(scratch, result, curve, iterator.state, draws);
    draw_curve(page, result, curve);
  }
  put(page, "</div>\n");
  arena_free(scratch);
}
