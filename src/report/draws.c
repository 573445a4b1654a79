// The figures of a run's parameters: intervals for arrays, and the draws of as many values as fit.
#include "src/report/draws.h"

#include "src/report/chain_plots.h"
#include "src/run/quantities.h"
#include "src/run/shown_rows.h"
#include "src/text/number.h"

enum { PLOTTED_VALUES = 60, LEAST_PLOTTED = 2 };

bool is_listed(const Analysis *analysis, size_t series) {
  const Series *own = &analysis->run->layout.series.items[series];
  return analysis->summaries[series] && (own->monitored || !own->wide) &&
         is_short(analysis->run->folder.arena, own, analysis->summaries[series]);
}

static const Field *field_of(const Model *model, const Quantity *quantity) {
  const Variable *variable = quantity_variable(model, quantity);
  return variable ? variable->law.field : NULL;
}

static bool on_points(const Model *model, const Quantity *quantity) {
  return field_of(model, quantity) && field_of(model, quantity)->process;
}

// Of a field along time alone; otherwise NULL.
static const double *times_of(Arena *arena, const Model *model, const Quantity *quantity,
                              const Series *series) {
  const Field *field = field_of(model, quantity);
  if (!field || !field->structure || series->axis_count != 1 || !series->axes[0].labels ||
      (field->structure->layout != NODES_TIMES && field->structure->layout != NODES_STEPS))
    return NULL;
  double *times = NEW(arena, double, series->count);
  for (size_t i = 0; i < series->count; i++)
    if (!number_parse(series->axes[0].labels[series_element(series, i)], &times[i])) return NULL;
  return times;
}

IntervalList series_intervals(Arena *arena, const Series *series, const Summary *summaries) {
  const IndexList shown = shown_elements(arena, series, summaries);
  IntervalList rows = {0};
  for (size_t k = 0; k < shown.count; k++) {
    const Summary *x = &summaries[shown.items[k]];
    PUSH(arena, rows,
         {series_element_name(arena, series, shown.items[k]), x->q2_5, x->median, x->q97_5});
  }
  return rows;
}

// Of each array that is not on a graph, or per row.
static void draw_arrays(Page *page, const ModelResult *result) {
  const Analysis *analysis = result->analysis;
  put(page, "<div class=\"pairs\">\n");
  for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
    const Series *series = &analysis->run->layout.series.items[s];
    const Quantity *quantity = quantity_named(result->compiled, series->name);
    if (!analysis->summaries[s] || series->count < 2 || !quantity ||
        ((quantity->graph || quantity->per_row) && !series->monitored && !series->elements))
      continue;
    const IntervalList rows = series_intervals(page->arena, series, analysis->summaries[s]);
    const char *name = arena_format(page->arena, "intervals %s", series->name);
    const double *times = times_of(page->arena, result->compiled->model, quantity, series);
    if (times)
      draw_band(page, name, series->name, "median and 95% band", rows.items, rows.count, times,
                series->axes[0].name);
    else if (!on_points(result->compiled->model, quantity))
      draw_intervals(page, name, series->name, "medians and 95% intervals", rows.items, rows.count);
  }
  put(page, "</div>\n");
}

// The `most` candidates with the largest R-hat, in their order.
static IndexList largest_rhats(Arena *arena, const Summary *summaries, IndexList candidates,
                               size_t most) {
  bool *chosen = NEW(arena, bool, candidates.count);
  for (size_t round = 0; round < most && round < candidates.count; round++) {
    size_t worst = SIZE_MAX;
    for (size_t k = 0; k < candidates.count; k++)
      if (!chosen[k] && (worst == SIZE_MAX || summaries[candidates.items[k]].rhat >
                                                  summaries[candidates.items[worst]].rhat))
        worst = k;
    chosen[worst] = true;
  }
  IndexList kept = {0};
  for (size_t k = 0; k < candidates.count; k++)
    if (chosen[k]) PUSH(arena, kept, candidates.items[k]);
  return kept;
}

static void draw_value(Page *page, const ModelResult *result, const Series *series, size_t i,
                       const MarginalPrior *prior) {
  const Analysis *analysis = result->analysis;
  const Draws *draws = &analysis->draws[series_set(series)];
  Arena *scratch = arena_child(page->arena);
  double *values = NEW(scratch, double, draws_total(draws));
  const Window window = {0, draws_total(draws), series->column[draws->set] + i, 1};
  DrawReader *reader = draw_reader_new(scratch, draws, analysis->recomputation);
  const int error = draw_reader_read(reader, window, values, 1, 0);
  if (error && !page->failed)
    page->failed =
        !report_unreadable(analysis->run->folder.messages, draw_reader_path(reader), error);
  const Chains chains = {series_element_name(page->arena, series, i), values, draws->chains,
                         draws->length};
  put(page, "<div class=\"triple\">\n");
  draw_density(page, &chains, prior, result->subject ? "posterior" : "draws");
  draw_trace(page, &chains);
  draw_ranks(page, &chains);
  put(page, "</div>\n");
  arena_free(scratch);
}

static void draw_series(Page *page, const ModelResult *result, size_t s, size_t most) {
  const Series *series = &result->analysis->run->layout.series.items[s];
  const Quantity *quantity = quantity_named(result->compiled, series->name);
  if (!quantity) return;
  const Summary *summaries = result->analysis->summaries[s];
  const IndexList shown = shown_elements(page->arena, series, summaries);
  const IndexList chosen = largest_rhats(page->arena, summaries, shown, most);
  Index *elements = NEW(page->arena, Index, chosen.count);
  for (size_t k = 0; k < chosen.count; k++)
    elements[k] = (Index)series_element(series, chosen.items[k]);
  const MarginalPrior *priors =
      priors_of(page->arena, result->compiled, quantity, elements, chosen.count);
  if (chosen.count < shown.count)
    put(page, "<p class=\"note\">Of the %zu values of %s, the %s with the largest R-hat:</p>\n",
        shown.count, escaped(page, series->name),
        chosen.count == 1 ? "one" : arena_format(page->arena, "%zu", chosen.count));
  for (size_t k = 0; k < chosen.count; k++)
    draw_value(page, result, series, chosen.items[k], &priors[k]);
}

// The most values of one parameter that keeps the page to PLOTTED_VALUES in all.
static size_t plots_per_series(Arena *arena, const Analysis *analysis) {
  const DrawLayout *layout = &analysis->run->layout;
  size_t *counts = NEW(arena, size_t, layout->series.count);
  for (size_t s = 0; s < layout->series.count; s++)
    if (is_listed(analysis, s))
      counts[s] = shown_elements(arena, &layout->series.items[s], analysis->summaries[s]).count;
  for (size_t most = PLOTTED_VALUES; most > LEAST_PLOTTED; most--) {
    size_t total = 0;
    for (size_t s = 0; s < layout->series.count; s++)
      total += counts[s] < most ? counts[s] : most;
    if (total <= PLOTTED_VALUES) return most;
  }
  return LEAST_PLOTTED;
}

void draw_parameters(Page *page, const ModelResult *result) {
  const Analysis *analysis = result->analysis;
  draw_arrays(page, result);
  put(page, "<h3>The draws</h3><p class=\"note\">Where the posterior is much narrower than the "
            "prior, the data have decided. Chains that agree overlap in the trace, and their ranks "
            "lie level with the dashed lines.</p>\n");
  const size_t most = plots_per_series(page->arena, analysis);
  const DrawLayout *layout = &analysis->run->layout;
  for (size_t s = 0; s < layout->series.count; s++)
    if (is_listed(analysis, s)) draw_series(page, result, s, most);
  for (size_t s = 0; s < layout->series.count; s++)
    if (analysis->summaries[s] && !is_listed(analysis, s))
      draw_series(page, result, s, layout->series.items[s].wide ? 1 : 2 * LEAST_PLOTTED);
}
