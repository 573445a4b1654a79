// Sets the data beside what the model expects, and beside data that it makes.
#include "src/report/sections.h"

#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "src/report/numbers.h"
#include "src/report/plot.h"

enum { MEAN_DRAWS = 200, REPLICATES = 25, STEPS = 120, BINS = 30, MOST_DOTS = 4000, HEIGHT = 290 };

typedef struct Predictions {
  const Quantity *response;
  size_t length;
  double *means; // by element; NaN where it is not observed
  LIST(Sample) replicates;
} Predictions;

static void add_replicate(Arena *arena, DrawIterator *iterator, Predictions *self) {
  const Model *model = state_model(iterator->state);
  double *values = NEW(arena, double, self->length);
  size_t count = 0;
  for (size_t k = 0; k < self->response->variables.count; k++) {
    const Variable *variable = &model->variables.items[self->response->variables.items[k]];
    if (variable->unknown != NO_NODE) continue;
    if (!variable_replicate(iterator->state, variable, iterator->rng, values + count)) return;
    count += node_length(model, variable->value);
  }
  PUSH(arena, self->replicates, sample_of(arena, values, count));
}

static Predictions predict(Arena *arena, const ModelResult *result, const Quantity *response) {
  const size_t length = node_length(result->compiled->model, response->node);
  Predictions self = {response, length, NEW(arena, double, length), {0}};
  double *current = NEW(arena, double, length);
  vector_fill(length, NAN, current);
  size_t draws = 0;
  for (DrawIterator iterator = draws_begin(arena, result, MEAN_DRAWS); draws_next(&iterator);
       draws++) {
    response_expectation(result, response, iterator.state, current);
    vector_add_scaled(length, 1, current, self.means);
    if (self.replicates.count * iterator.count <= draws * REPLICATES)
      add_replicate(arena, &iterator, &self);
  }
  for (size_t i = 0; i < length; i++)
    self.means[i] /= (double)draws;
  return self;
}

static Plot begin(Page *page, const char *kind, const char *title, const char *name) {
  title = arena_format(page->arena, "%s: %s", name, title);
  figure_begin(page, arena_format(page->arena, "check %s %s", name, kind), title, WIDE_FIGURE,
               HEIGHT);
  figure_title(page, title, NULL, WIDE_FIGURE);
  return (Plot){page, 6, 30, WIDE_FIGURE - 18, HEIGHT - 38, {0, 1}, {0, 1}};
}

static void draw_fitted(Page *page, const Predictions *self) {
  const double *data = self->response->data;
  Range range = EMPTY_RANGE;
  for (size_t i = 0; i < self->length; i++)
    range = range_with(range_with(range, data[i]), self->means[i]);
  const size_t step = self->length / (MOST_DOTS + 1) + 1;
  Plot plot = begin(page, "fitted", "data against fitted values", self->response->name);
  plot.x = plot.y = range_padded(range, 0.03);
  plot_y_axis(&plot, "observed");
  plot_segment(&plot, plot.x, plot.y, "stroke=\"" MUTED "\" stroke-dasharray=\"4 3\"");
  put(page, "<g fill=\"" BLUE "\" fill-opacity=\"%s\">", self->length > 500 ? ".3" : ".55");
  for (size_t i = 0; i < self->length; i += step)
    plot_dot(&plot, self->means[i], data[i], self->length > 500 ? "r=\"2\"" : "r=\"3\"");
  put(page, "</g>");
  plot_x_axis(&plot,
              step > 1 ? arena_format(page->arena, "fitted (one row in %zu)", step) : "fitted");
  figure_end(page);
}

static void draw_cumulative(const Plot *plot, Sample sample, const char *style) {
  put(plot->page, "<path fill=\"none\" %s d=\"M%.1f %.1f", style, plot->left, plot->bottom);
  for (size_t k = 1, below = 0, drawn = 0; k <= STEPS; k++) {
    const double x = plot->x.low + (plot->x.high - plot->x.low) * (double)k / STEPS;
    while (below < sample.count && sample.values[below] <= x)
      below++;
    if (below > drawn)
      put(plot->page, "H%.1fV%.1f", plot_x(plot, sample.values[below - 1]),
          plot_y(plot, (double)below / (double)sample.count));
    drawn = below;
  }
  put(plot->page, "H%.1f\"/>\n", plot->right);
}

static void draw_replicates(Page *page, const Predictions *self) {
  static const char made[] = "stroke=\"#56b4e9\" stroke-opacity=\".5\"";
  static const char seen[] = "stroke=\"" INK "\" stroke-width=\"1.8\"";
  const Sample data = sample_of(page->arena, self->response->data, self->length);
  Plot plot = begin(page, "replicates", "data and replicates", self->response->name);
  plot.x = range_padded((Range){sample_quantile(data, 0), sample_quantile(data, 0.99)}, 0.05);
  plot_y_axis(&plot, "share at or below");
  for (size_t k = 0; k < self->replicates.count; k++)
    draw_cumulative(&plot, self->replicates.items[k], made);
  draw_cumulative(&plot, data, seen);
  plot_x_axis(&plot, self->response->name);
  (void)plot_key(page, plot.right - 110, plot.bottom - 26, seen, "data");
  (void)plot_key(page, plot.right - 110, plot.bottom - 10, made,
                 arena_format(page->arena, "%zu replicates", self->replicates.count));
  figure_end(page);
}

// A statistic that moves in steps, as a count does, gets bins of whole steps.
static Range check_range(const Check *check, size_t *bins) {
  const Sample sample = {check->replicates, check->count};
  const Range bulk = {sample_quantile(sample, 0.005), sample_quantile(sample, 0.995)};
  const Range range = range_padded(range_with(bulk, check->observed), 0.06);
  double step = INFINITY;
  for (size_t i = 1; i < sample.count; i++)
    if (sample.values[i] - sample.values[i - 1] > 1e-9 * (range.high - range.low))
      step = fmin(step, sample.values[i] - sample.values[i - 1]);
  if (!isfinite(step) || !isfinite(sample.values[0])) return range;
  const double width = step * ceil((range.high - range.low) / (BINS * step));
  const double origin = sample.values[0] - step / 2;
  const double low = origin + width * floor((range.low - origin) / width);
  *bins = (size_t)fmax(1, fmin(ceil((range.high - low) / width), 2 * BINS));
  return (Range){low, low + width * (double)*bins};
}

static void draw_check(Page *page, const Check *check) {
  const char *title = arena_format(page->arena, "%s: %s", check->response, check->title);
  size_t bins = BINS;
  Plot plot = {page, 16, 40, NARROW_FIGURE - 16, 126, check_range(check, &bins), {0, 1e-300}};
  const double *heights = histogram_of(page->arena, (Sample){check->replicates, check->count},
                                       plot.x, bins, check->count);
  for (size_t b = 0; b < bins; b++)
    plot.y.high = fmax(plot.y.high, 1.05 * heights[b]);
  figure_begin(page, arena_format(page->arena, "check %s %s", check->response, check->key), title,
               NARROW_FIGURE, 150);
  figure_title(page, title, NULL, NARROW_FIGURE);
  static const char seen[] = "stroke=\"" INK "\" stroke-width=\"2\"";
  plot_histogram(&plot, heights, bins, "fill=\"" PALE_BLUE "\" stroke=\"" BLUE "\"");
  plot_segment(&plot, (Range){check->observed, check->observed}, plot.y, seen);
  plot_x_axis(&plot, NULL);
  const double next =
      plot_key(page, 6, 32, "stroke=\"" PALE_BLUE "\" stroke-width=\"9\"", "replicates");
  (void)plot_key(page, next, 32, seen, "data");
  figure_end(page);
}

static void write_statistics(Page *page, CheckList checks) {
  if (checks.count == 0) return;
  put(page, "<p class=\"note\">p is the share of replicates above the data. Below 0.025 or above "
            "0.975, the model fails to reproduce that feature.</p>\n");
  table_begin(page, "Response|Statistic|>Data|>2.5%|>Median|>97.5%|>p|");
  for (const Check *check = checks.items; check < checks.items + checks.count; check++) {
    const double values[] = {check->observed, check->low, check->median, check->high};
    table_row(page, check->response);
    table_text(page, check->title);
    for (size_t i = 0; i < COUNT_OF(values); i++)
      table_number(page, number_at_scale(page->arena, values[i], check->high - check->low), false);
    table_number(page, number_fixed(page->arena, check->p, 3), check_fails(check));
    table_text(page, check_remark(check));
  }
  table_end(page);
  put(page, "<div class=\"triple\">\n");
  for (size_t c = 0; c < checks.count; c++)
    draw_check(page, &checks.items[c]);
  put(page, "</div>\n");
}

void write_checks(Page *page, const ModelResult *result) {
  put(page, "<p class=\"note\">A replicate is a data set simulated from the fitted model. The real "
            "data should look like one of them.</p><div class=\"pairs\">\n");
  for (size_t q = 0; q < result->compiled->quantities.count; q++) {
    const Quantity *response = &result->compiled->quantities.items[q];
    if (!is_response(response)) continue;
    Arena *scratch = arena_child(page->arena);
    const Predictions predictions = predict(scratch, result, response);
    if (!response->is_field) draw_fitted(page, &predictions);
    draw_replicates(page, &predictions);
    arena_free(scratch);
  }
  put(page, "</div>\n");
  if (result->subject) write_statistics(page, result->checks);
}
