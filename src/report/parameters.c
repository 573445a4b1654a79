// The estimates of a run or a fit, as tables; and those of several, side by side.
#include "src/report/sections.h"

#include "src/report/draws.h"
#include "src/run/verdict.h"

#include <math.h>
#include <string.h>

enum { LONGEST_FOLDED = 1000, MOST_SHARED = 24 };
static const double normal_97_5 = 1.959964;

static const char headings[] =
    "Parameter|>Mean|>SD|>2.5%|>Median|>97.5%|>Bulk ESS|>Tail ESS|>R-hat";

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
      table_begin(page, listed ? headings
                               : "In " SUMMARY_FILE "|>Values|>Lowest mean|>Highest mean|"
                                 ">Least bulk ESS|>Least tail ESS|>Largest R-hat");
    begun = true;
    (listed ? put_listed : put_overview)(page, analysis, s);
  }
  if (begun) table_end(page);
}

static void put_folded_tables(Page *page, const Analysis *analysis) {
  for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
    const Series *series = &analysis->run->layout.series.items[s];
    if (!analysis->summaries[s] || is_listed(series) || series->count > LONGEST_FOLDED) continue;
    put(page, "<details><summary>Each value of %s</summary>", escaped(page, series->name));
    table_begin(page, headings);
    put_listed(page, analysis, s);
    table_end(page);
    put(page, "</details>\n");
  }
}

// Symmetric on the scale that frees the estimate of its bounds: its own, the log or the logit.
static Interval wald_interval(const char *label, const StoredEstimate *x) {
  const double reach = normal_97_5 * x->se, rise = x->value - x->lower, fall = x->upper - x->value;
  if (x->fixed_effect || (isinf(rise) && isinf(fall)))
    return (Interval){label, x->value - reach, x->value, x->value + reach};
  const double ratio = exp(reach / rise + reach / fall);
  if (isinf(fall))
    return (Interval){label, x->lower + rise / ratio, x->value, x->lower + rise * ratio};
  if (isinf(rise))
    return (Interval){label, x->upper - fall * ratio, x->value, x->upper - fall / ratio};
  return (Interval){label, x->lower + (rise + fall) / (1 + fall / rise * ratio), x->value,
                    x->lower + (rise + fall) / (1 + fall / rise / ratio)};
}

static void write_draws(Page *page, const Study *study) {
  const Analysis *analysis = study->analysis;
  put_table(page, analysis, true);
  put_table(page, analysis, false);
  put_folded_tables(page, analysis);
  draw_parameters(page, study);
}

static void write_estimates(Page *page, const StoredFit *fit) {
  Arena *arena = page->arena;
  LIST(Interval) effects = {0};
  table_begin(page, "Parameter|>Estimate|>SE|>2.5%|>97.5%|>p|");
  for (size_t k = 0; k < fit->estimates.count; k++) {
    const StoredEstimate *x = &fit->estimates.items[k];
    const Interval interval = wald_interval(x->name, x);
    const double cells[] = {x->value, x->se, interval.low, interval.high};
    table_row(page, x->name);
    for (size_t c = 0; c < COUNT_OF(cells); c++)
      table_number(page, number_at_scale(arena, cells[c], x->se), false);
    table_number(page, x->p < 1e-4 ? "<0.0001" : number_fixed(arena, x->p, 4), false);
    table_text(page, x->standing == STANDING_FREE ? "" : standing_name(x->standing));
    if (x->fixed_effect) PUSH(arena, effects, interval);
  }
  table_end(page);
  put(page, "<p class=\"note\">An interval is 1.96 standard errors on either side: on the log or "
            "logit scale, if the parameter has bounds. "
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
