// The estimates, as a table and as intervals; and for a run, the draws behind each.
#include "src/report/sections.h"

#include "src/report/chain_plots.h"
#include "src/report/intervals.h"
#include "src/run/quantities.h"
#include "src/run/verdict.h"
#include "src/text/number.h"

#include <string.h>

enum { LONGEST_LISTED = 200, PLOTTED_VALUES = 60, LEAST_PLOTTED = 2, MOST_SHARED = 24 };
static const double normal_97_5 = 1.959964;

static bool is_listed(const Series *series) {
  return series->count <= LONGEST_LISTED && (series->monitored || !series->wide);
}

static void put_diagnostics(Page *page, const Summary *x, Limits limits) {
  table_number(page, number_fixed(page->arena, floor(x->ess_bulk), 0), x->ess_bulk < limits.ess);
  table_number(page, number_fixed(page->arena, floor(x->ess_tail), 0), x->ess_tail < limits.ess);
  table_number(page, number_fixed(page->arena, x->rhat, 3), x->rhat > limits.rhat);
}

static void put_listed(Page *page, const Analysis *analysis, size_t s) {
  const Series *series = &analysis->run->layout.series.items[s];
  for (size_t i = 0; i < series->count; i++) {
    const Summary *x = &analysis->summaries[s][i];
    const double width = (x->q97_5 - x->q2_5) / 4, scale = width > 0 ? fmin(width, x->sd) : x->sd;
    const double estimates[] = {x->mean, x->sd, x->q2_5, x->median, x->q97_5};
    table_row(page, series_element_name(page->arena, series, i));
    for (size_t k = 0; k < COUNT_OF(estimates); k++)
      table_number(page, number_at_scale(page->arena, estimates[k], scale), false);
    put_diagnostics(page, x, series_limits(analysis, series));
  }
}

static void put_overview(Page *page, const Analysis *analysis, size_t s) {
  const Series *series = &analysis->run->layout.series.items[s];
  Summary worst = {.ess_bulk = NAN, .ess_tail = NAN, .rhat = NAN};
  double means[] = {NAN, NAN};
  for (const Summary *x = analysis->summaries[s]; x < analysis->summaries[s] + series->count; x++) {
    means[0] = fmin(means[0], x->mean);
    means[1] = fmax(means[1], x->mean);
    worst.ess_bulk = fmin(worst.ess_bulk, x->ess_bulk);
    worst.ess_tail = fmin(worst.ess_tail, x->ess_tail);
    worst.rhat = fmax(worst.rhat, x->rhat);
  }
  table_row(page, series->name);
  table_number(page, number_fixed(page->arena, (double)series->count, 0), false);
  for (size_t k = 0; k < COUNT_OF(means); k++)
    table_number(page, number_at_scale(page->arena, means[k], fabs(means[k]) / 3), false);
  put_diagnostics(page, &worst, series_limits(analysis, series));
}

static void put_table(Page *page, const Analysis *analysis, bool listed) {
  bool begun = false;
  for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
    if (!analysis->summaries[s] || is_listed(&analysis->run->layout.series.items[s]) != listed)
      continue;
    if (!begun)
      table_begin(page, listed
                            ? "Parameter|>Mean|>SD|>2.5%|>Median|>97.5%|>Bulk ESS|>Tail ESS|>R-hat"
                            : "In " SUMMARY_FILE "|>Values|>Lowest mean|>Highest mean|"
                              ">Least bulk ESS|>Least tail ESS|>Largest R-hat");
    begun = true;
    (listed ? put_listed : put_overview)(page, analysis, s);
  }
  if (begun) table_end(page);
}

static Interval interval_of(const char *label, const Summary *x) {
  return (Interval){label, x->q2_5, x->median, x->q97_5};
}

static Interval wald_interval(const char *label, const StoredEstimate *x) {
  return (Interval){label, x->value - normal_97_5 * x->se, x->value,
                    x->value + normal_97_5 * x->se};
}

static const Field *field_of(const Model *model, const Quantity *quantity) {
  if (quantity->variables.count == 0) return NULL;
  return model->variables.items[quantity->variables.items[0]].law.field;
}

static bool on_points(const Model *model, const Quantity *quantity) {
  return field_of(model, quantity) && field_of(model, quantity)->process;
}

// Of a field along time alone; otherwise NULL.
static const double *times_of(Arena *arena, const Model *model, const Quantity *quantity,
                              const Series *series) {
  const Field *field = field_of(model, quantity);
  if (!field || !field->structure || series->axis_count != 1 || !series->axes[0].labels ||
      (field->structure->layout != LAYOUT_TIMES && field->structure->layout != LAYOUT_STEPS))
    return NULL;
  double *times = NEW(arena, double, series->count);
  for (size_t i = 0; i < series->count; i++)
    if (!number_parse(series->axes[0].labels[series_element(series, i)], &times[i])) return NULL;
  return times;
}

// Of each array that is not on a graph, or per row.
static void draw_arrays(Page *page, const Study *study) {
  const Analysis *analysis = study->analysis;
  put(page, "<div class=\"pairs\">\n");
  for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
    const Series *series = &analysis->run->layout.series.items[s];
    const Quantity *quantity = quantity_named(study->compiled, series->name);
    if (!analysis->summaries[s] || series->count < 2 || !quantity ||
        ((quantity->graph || quantity->per_row) && !series->monitored && !series->elements))
      continue;
    Interval *rows = NEW(page->arena, Interval, series->count);
    for (size_t i = 0; i < series->count; i++)
      rows[i] =
          interval_of(series_element_name(page->arena, series, i), &analysis->summaries[s][i]);
    const char *name = arena_format(page->arena, "intervals %s", series->name);
    const double *times = times_of(page->arena, study->compiled->model, quantity, series);
    if (times)
      draw_band(page, name, series->name, "median and 95% band", rows, series->count, times,
                series->axes[0].name);
    else if (!on_points(study->compiled->model, quantity))
      draw_intervals(page, name, series->name, "medians and 95% intervals", rows, series->count);
  }
  put(page, "</div>\n");
}

// Marks the `most` values with the largest R-hat.
static const bool *least_settled(Arena *arena, const Summary *summaries, size_t count,
                                 size_t most) {
  bool *chosen = NEW(arena, bool, count);
  for (size_t k = 0; k < most && k < count; k++) {
    size_t worst = count;
    for (size_t i = 0; i < count; i++)
      if (!chosen[i] && (worst == count || summaries[i].rhat > summaries[worst].rhat)) worst = i;
    chosen[worst] = true;
  }
  return chosen;
}

static void draw_value(Page *page, const Study *study, const Series *series, size_t i,
                       const Prior *prior) {
  const DrawSet set = series_set(series);
  const Draws *draws = &study->analysis->draws[set];
  Arena *scratch = arena_child(page->arena);
  double *values = NEW(scratch, double, draws_total(draws));
  const Window window = {0, draws->length, series->column[set] + i, 1};
  for (size_t c = 0; c < draws->chains && !page->failed; c++) {
    const int error =
        records_read(scratch, &draws->files[c], window, values + c * draws->length, 1, 0);
    if (error)
      page->failed =
          !report_unreadable(study->analysis->run->folder.messages, draws->files[c].path, error);
  }
  const Chains chains = {series_element_name(page->arena, series, i), values, draws->chains,
                         draws->length};
  put(page, "<div class=\"triple\">\n");
  draw_density(page, &chains, prior, study->subject ? "posterior" : "draws");
  draw_trace(page, &chains);
  draw_ranks(page, &chains);
  put(page, "</div>\n");
  arena_free(scratch);
}

static void draw_series(Page *page, const Study *study, size_t s, size_t most) {
  const Series *series = &study->analysis->run->layout.series.items[s];
  const Quantity *quantity = quantity_named(study->compiled, series->name);
  if (!quantity) return;
  const bool *chosen =
      least_settled(page->arena, study->analysis->summaries[s], series->count, most);
  IndexList elements = {0};
  for (size_t i = 0; i < series->count; i++)
    if (chosen[i]) PUSH(page->arena, elements, (Index)series_element(series, i));
  const Prior *prior =
      priors_of(page->arena, study->compiled, quantity, elements.items, elements.count);
  if (elements.count < series->count)
    put(page, "<p class=\"note\">Of the %zu values of %s, the %s with the largest R-hat:</p>\n",
        series->count, escaped(page, series->name),
        elements.count == 1 ? "one" : arena_format(page->arena, "%zu", elements.count));
  for (size_t i = 0; i < series->count; i++)
    if (chosen[i]) draw_value(page, study, series, i, prior++);
}

// The most values of one parameter that keeps the page to PLOTTED_VALUES in all.
static size_t fair_share(const Analysis *analysis) {
  for (size_t most = PLOTTED_VALUES; most > LEAST_PLOTTED; most--) {
    size_t total = 0;
    for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
      const Series *series = &analysis->run->layout.series.items[s];
      if (analysis->summaries[s] && is_listed(series))
        total += series->count < most ? series->count : most;
    }
    if (total <= PLOTTED_VALUES) return most;
  }
  return LEAST_PLOTTED;
}

static void write_draws(Page *page, const Study *study) {
  const Analysis *analysis = study->analysis;
  put_table(page, analysis, true);
  put_table(page, analysis, false);
  draw_arrays(page, study);
  put(page, "<h3>The draws</h3><p class=\"note\">Where the posterior is much narrower than the "
            "prior, the data have decided. Chains that agree overlap in the trace, and their ranks "
            "lie level with the dashed lines.</p>\n");
  const size_t most = fair_share(analysis);
  for (int listed = 1; listed >= 0; listed--)
    for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
      const Series *series = &analysis->run->layout.series.items[s];
      if (analysis->summaries[s] && is_listed(series) == listed)
        draw_series(page, study, s, listed ? most : series->wide ? 1 : 2 * LEAST_PLOTTED);
    }
}

static void write_estimates(Page *page, const StoredFit *fit) {
  Arena *arena = page->arena;
  LIST(Interval) effects = {0};
  table_begin(page, "Parameter|>Estimate|>SE|>2.5%|>97.5%|>p|");
  for (size_t k = 0; k < fit->estimates.count; k++) {
    const StoredEstimate *x = &fit->estimates.items[k];
    const Interval interval = wald_interval(x->name, x);
    const double cells[] = {x->value, x->se, x->fixed_effect ? interval.low : NAN,
                            x->fixed_effect ? interval.high : NAN};
    table_row(page, x->name);
    for (size_t c = 0; c < COUNT_OF(cells); c++)
      table_number(page, number_at_scale(arena, cells[c], x->se), false);
    table_number(page, x->p < 1e-4 ? "<0.0001" : number_fixed(arena, x->p, 4), false);
    table_text(page, x->standing == STANDING_FREE ? "" : standing_name(x->standing));
    if (x->fixed_effect) PUSH(arena, effects, interval);
  }
  table_end(page);
  put(page, "<p class=\"note\">A fixed effect's interval is 1.96 standard errors on either side. "
            "A fit has no priors and no chains to plot.</p><div class=\"pairs\">\n");
  if (effects.count > 0)
    draw_intervals(page, "intervals", "Fixed effects", "estimates and 95% intervals", effects.items,
                   effects.count);
  put(page, "</div>\n");
}

void write_parameters(Page *page, const Study *study) {
  if (study->fit)
    write_estimates(page, study->fit);
  else
    write_draws(page, study);
}

typedef LIST(Interval) IntervalList;

static IntervalList intervals_of(Arena *arena, const Study *study) {
  IntervalList list = {0};
  for (size_t k = 0; study->fit && k < study->fit->estimates.count; k++) {
    const StoredEstimate *x = &study->fit->estimates.items[k];
    if (x->fixed_effect) PUSH(arena, list, wald_interval(x->name, x));
  }
  for (size_t s = 0; !study->fit && s < study->analysis->run->layout.series.count; s++) {
    const Series *series = &study->analysis->run->layout.series.items[s];
    const Summary *summaries = study->analysis->summaries[s];
    for (size_t i = 0; summaries && is_listed(series) && i < series->count; i++)
      PUSH(arena, list, interval_of(series_element_name(arena, series, i), &summaries[i]));
  }
  return list;
}

void write_shared_parameters(Page *page, const Studies *studies) {
  IntervalList *lists = NEW(page->arena, IntervalList, studies->count);
  for (size_t k = 0; k < studies->count; k++)
    lists[k] = intervals_of(page->arena, &studies->items[k]);
  TextList drawn = {0};
  for (size_t first = 0; first < studies->count; first++)
    for (size_t i = 0; i < lists[first].count && drawn.count < MOST_SHARED; i++) {
      const char *name = lists[first].items[i].label;
      IntervalList rows = {0};
      for (size_t k = first; k < studies->count; k++)
        for (const Interval *x = lists[k].items; x < lists[k].items + lists[k].count; x++)
          if (strcmp(x->label, name) == 0)
            PUSH(page->arena, rows, {studies->items[k].name, x->low, x->middle, x->high});
      if (rows.count < 2 || text_list_has(drawn, name)) continue;
      if (drawn.count == 0)
        put(page, "<h3>Parameters of the same name</h3><p class=\"note\">A name need not mean the "
                  "same in two models.</p><div class=\"pairs\">\n");
      PUSH(page->arena, drawn, name);
      draw_intervals(page, arena_format(page->arena, "compare %s", name), name, "95% intervals",
                     rows.items, rows.count);
    }
  if (drawn.count > 0) put(page, "</div>\n");
}
