// The estimates of a run or a fit, as tables.
#include "src/report/sections.h"

#include "src/report/draws.h"
#include "src/report/numbers.h"
#include "src/run/shown_rows.h"
#include "src/run/verdict.h"

#include <math.h>
#include <string.h>

enum { LONGEST_FOLDED = 1000 };

static const char headings[] =
    "Parameter|>Mean|>SD|>2.5%|>Median|>97.5%|>Bulk ESS|>Tail ESS|>R-hat";

static void put_diagnostics(Page *page, const Summary *x, Limits limits) {
  table_number(page, number_fixed(page->arena, floor(x->ess_bulk), 0), x->ess_bulk < limits.ess);
  table_number(page, number_fixed(page->arena, floor(x->ess_tail), 0), x->ess_tail < limits.ess);
  table_number(page, number_fixed(page->arena, x->rhat, 3), x->rhat > limits.rhat);
}

static void put_listed(Page *page, const Analysis *analysis, size_t s) {
  const Series *series = &analysis->run->layout.series.items[s];
  const IndexList shown = shown_elements(page->arena, series, analysis->summaries[s]);
  for (size_t row = 0; row < shown.count; row++) {
    const Summary *x = &analysis->summaries[s][shown.items[row]];
    const double estimates[] = {x->mean, x->sd, x->q2_5, x->median, x->q97_5};
    table_row(page, series_element_name(page->arena, series, shown.items[row]));
    for (size_t k = 0; k < COUNT_OF(estimates); k++)
      table_number(page, number_at_scale(page->arena, estimates[k], summary_spread(x)), false);
    put_diagnostics(page, x, series_limits(analysis, series));
  }
}

static void put_overview(Page *page, const Analysis *analysis, size_t s) {
  const Series *series = &analysis->run->layout.series.items[s];
  const Overview all = overview_of(series, analysis->summaries[s]);
  const Summary worst = {.ess_bulk = all.ess_bulk, .ess_tail = all.ess_tail, .rhat = all.rhat};
  const double means[] = {all.lowest_mean, all.highest_mean};
  table_row(page, series->name);
  table_number(page, number_fixed(page->arena, (double)series->count, 0), false);
  for (size_t k = 0; k < COUNT_OF(means); k++)
    table_number(page, number_at_scale(page->arena, means[k], fabs(means[k]) / 3), false);
  put_diagnostics(page, &worst, series_limits(analysis, series));
}

static void put_table(Page *page, const Analysis *analysis, bool listed) {
  bool begun = false;
  for (size_t s = 0; s < analysis->run->layout.series.count; s++) {
    if (!analysis->summaries[s] || is_listed(analysis, s) != listed) continue;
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
    if (!analysis->summaries[s] || is_listed(analysis, s) || series->count > LONGEST_FOLDED)
      continue;
    put(page, "<details><summary>Each value of %s</summary>", escaped(page, series->name));
    table_begin(page, headings);
    put_listed(page, analysis, s);
    table_end(page);
    put(page, "</details>\n");
  }
}

static void write_draws(Page *page, const ModelResult *result) {
  const Analysis *analysis = result->analysis;
  put_table(page, analysis, true);
  put_table(page, analysis, false);
  put_folded_tables(page, analysis);
  draw_parameters(page, result);
}

static void write_estimates(Page *page, const StoredFit *fit) {
  Arena *arena = page->arena;
  IntervalList effects = {0};
  const IndexList shown = shown_estimates(arena, fit);
  table_begin(page, "Parameter|>Estimate|>SE|>2.5%|>97.5%|>p|");
  for (size_t row = 0; row < shown.count; row++) {
    const StoredEstimate *x = &fit->estimates.items[shown.items[row]];
    const Interval interval = wald_interval(x);
    const double cells[] = {x->value, x->se, interval.low, interval.high};
    table_row(page, x->name);
    for (size_t c = 0; c < COUNT_OF(cells); c++)
      table_number(page, number_at_scale(arena, cells[c], x->se), false);
    table_number(page, x->p < 1e-4 ? "<0.0001" : number_fixed(arena, x->p, 4), false);
    table_text(page, estimate_mark(x));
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

void write_parameters(Page *page, const ModelResult *result) {
  if (result->fit)
    write_estimates(page, result->fit);
  else
    write_draws(page, result);
}
