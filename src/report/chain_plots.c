// Draws a parameter's density, trace and rank plots. Chains have the colours of Okabe and Ito.
#include "src/report/chain_plots.h"

#include "runtime/stats/sort.h"
#include "src/report/numbers.h"

enum { HEIGHT = 160, BINS = 36, RANK_BINS = 20, TRACE_COLUMNS = 170, MOST_CHAINS = 8 };

static const char *const chain_colours[MOST_CHAINS] = {"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                                       "#56b4e9", "#d55e00", "#000000", "#999999"};

static Plot begin(Page *page, const Chains *chains, const char *kind, const char *subtitle) {
  figure_begin(page, arena_format(page->arena, "%s %s", kind, chains->name),
               arena_format(page->arena, "%s of %s", kind, chains->name), NARROW_FIGURE, HEIGHT);
  figure_title(page, chains->name, subtitle, NARROW_FIGURE);
  return (Plot){page, 6, 26, NARROW_FIGURE - 16, HEIGHT - 24, {0, 1}, {0, 1}};
}

static bool all_whole(Sample sample) {
  for (size_t i = 0; i < sample.count; i++)
    if (sample.values[i] != round(sample.values[i])) return false;
  return sample.count > 0;
}

// Whole numbers get bins that hold equally many of them.
static Range density_range(Sample sample, Range support, size_t *bins) {
  const Range bulk = {sample_quantile(sample, 0.005), sample_quantile(sample, 0.995)};
  if (all_whole(sample) && bulk.high - bulk.low < 1e6 && fabs(bulk.low) < 1e12) {
    const double low = floor(bulk.low) - 0.5, span = ceil(bulk.high) + 0.5 - low;
    const double width = ceil(span / BINS);
    *bins = (size_t)ceil(span / width);
    return (Range){low, low + width * (double)*bins};
  }
  const Range range = range_padded(bulk, 0.2);
  if (bulk.low > 0) support.low = fmax(support.low, 0);
  const Range within = {fmax(range.low, support.low), fmin(range.high, support.high)};
  return within.low < within.high ? within : range;
}

// A vague prior is a line along the axis, so the key says how far it reaches.
static const char *prior_key(Arena *arena, const MarginalPrior *prior) {
  const double low = prior_quantile(prior, 0.025), high = prior_quantile(prior, 0.975);
  if (!isfinite(low) || !isfinite(high)) return "prior";
  const double scale = 3 * (high - low);
  const char *key =
      arena_format(arena, "prior (95%%: %s to %s)", number_at_scale(arena, low, scale),
                   number_at_scale(arena, high, scale));
  return text_width(key) < 230 ? key : "prior";
}

void draw_density(Page *page, const Chains *chains, const MarginalPrior *prior,
                  const char *source) {
  static const char line[] = "fill=\"none\" stroke=\"" ORANGE "\" stroke-width=\"2\"";
  Arena *arena = page->arena;
  const Sample sample = sample_of(arena, chains->values, chains->count * chains->length);
  Plot plot = begin(page, chains, "density", NULL);
  size_t bins = BINS;
  plot.x = density_range(sample, prior->support, &bins);
  plot.left = 16;
  plot.top = 38;
  const double *heights = histogram_of(arena, sample, plot.x, bins, sample.count);
  const size_t points = prior->law.distribution ? 3 * bins : bins;
  const double *before = prior_heights(arena, prior, plot.x, points);
  double tallest = 1e-300, *x = NEW(arena, double, points);
  for (size_t b = 0; b < bins; b++)
    tallest = fmax(tallest, heights[b]);
  plot.y.high = 1.04 * tallest;
  for (size_t b = 0; before && b < points; b++) {
    x[b] = plot.x.low + (plot.x.high - plot.x.low) * ((double)b + 0.5) / (double)points;
    plot.y.high = fmax(plot.y.high, fmin(before[b], 1.5 * tallest));
  }
  plot_histogram(&plot, heights, bins, "fill=\"" PALE_BLUE "\" stroke=\"" BLUE "\"");
  plot_x_axis(&plot, NULL);
  const double next = plot_key(page, 6, 32, "stroke=\"" PALE_BLUE "\" stroke-width=\"9\"", source);
  if (before) plot_line(&plot, x, before, points, line);
  (void)plot_key(page, next, 32, before ? line : "",
                 before ? prior_key(arena, prior) : "(prior not drawn)");
  figure_end(page);
}

// A long chain is drawn by the least and the greatest draw of each stretch, in their order.
static void draw_chain(const Plot *plot, const double *values, size_t length, const char *colour) {
  double x[2 * TRACE_COLUMNS], y[2 * TRACE_COLUMNS];
  size_t count = 0;
  for (size_t c = 0; c < TRACE_COLUMNS; c++) {
    const size_t first = c * length / TRACE_COLUMNS, end = (c + 1) * length / TRACE_COLUMNS;
    size_t low = first, high = first;
    for (size_t i = first; i < end; i++) {
      if (values[i] < values[low]) low = i;
      if (values[i] > values[high]) high = i;
    }
    for (size_t i = first; i < end; i++)
      if (i == low || i == high) x[count] = (double)i + 1, y[count++] = values[i];
  }
  plot_line(plot, x, y, count,
            arena_format(plot->page->arena,
                         "fill=\"none\" stroke=\"%s\" stroke-width=\".7\" opacity=\".75\"",
                         colour));
}

static size_t chains_shown(const Chains *chains) {
  return chains->count < MOST_CHAINS ? chains->count : MOST_CHAINS;
}

void draw_trace(Page *page, const Chains *chains) {
  Plot plot =
      begin(page, chains, "trace", chains->count > MOST_CHAINS ? "first 8 chains" : "draw by draw");
  Range range = EMPTY_RANGE;
  for (size_t i = 0; i < chains_shown(chains) * chains->length; i++)
    range = range_with(range, chains->values[i]);
  plot.x = (Range){0, (double)chains->length};
  plot.y = range_padded(range, 0.03);
  plot_y_axis(&plot, NULL);
  for (size_t c = 0; c < chains_shown(chains); c++)
    draw_chain(&plot, chains->values + c * chains->length, chains->length, chain_colours[c]);
  plot_x_axis(&plot, NULL);
  figure_end(page);
}

// [chain * RANK_BINS + bin], with 1 as the expected height. Tied draws share their ranks evenly.
static const double *rank_heights(Arena *arena, const Chains *chains) {
  const size_t total = chains->count * chains->length;
  double *heights = NEW(arena, double, chains->count *RANK_BINS);
  Arena *scratch = arena_child(arena);
  double *values = NEW(scratch, double, total), *sorted = NEW(scratch, double, total);
  Index *order = NEW(scratch, Index, total);
  for (size_t i = 0; i < total; i++)
    values[i] = isnan(chains->values[i]) ? INFINITY : chains->values[i];
  sort_doubles(sorter_new(scratch, total), values, total, sorted, order);
  for (size_t first = 0, end = 0; first < total; first = end) {
    while (end < total && sorted[end] == sorted[first])
      end++;
    const double low = RANK_BINS * (double)first / (double)total;
    const double high = RANK_BINS * (double)end / (double)total;
    for (size_t b = (size_t)low; (double)b < high; b++) {
      const double share = (fmin(high, (double)b + 1) - fmax(low, (double)b)) / (high - low);
      for (size_t i = first; i < end; i++)
        heights[order[i] / chains->length * RANK_BINS + b] +=
            share * RANK_BINS / (double)chains->length;
    }
  }
  arena_free(scratch);
  return heights;
}

void draw_ranks(Page *page, const Chains *chains) {
  const Plot whole = begin(page, chains, "ranks", "ranks by chain");
  const double *heights = rank_heights(page->arena, chains);
  double tallest = 1.6;
  for (size_t b = 0; b < chains_shown(chains) * RANK_BINS; b++)
    tallest = fmax(tallest, heights[b]);
  const double pitch = (whole.bottom - whole.top + 3) / (double)chains_shown(chains);
  put(page, "<g font-size=\"11\" fill=\"" MUTED "\">");
  for (size_t c = 0; c < chains_shown(chains); c++) {
    const double top = whole.top + pitch * (double)c;
    const Plot plot = {page, 22, top, whole.right, top + pitch - 3, {0, 1}, {0, tallest}};
    plot_histogram(&plot, heights + c * RANK_BINS, RANK_BINS,
                   arena_format(page->arena, "fill=\"%s\" opacity=\".75\"", chain_colours[c]));
    plot_segment(&plot, plot.x, (Range){1, 1},
                 "stroke=\"" INK "\" stroke-width=\".7\" stroke-dasharray=\"3 2\"");
    figure_text(page, 15, plot.bottom - 2, ANCHOR_END, arena_format(page->arena, "%zu", c + 1));
  }
  figure_text(page, 22, whole.bottom + 16, ANCHOR_START, "lowest");
  figure_text(page, whole.right, whole.bottom + 16, ANCHOR_END, "highest");
  put(page, "</g>");
  figure_end(page);
}
