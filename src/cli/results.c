// Prints the summaries, the criteria and the verdict.
#include "src/cli/results.h"

#include "src/cli/text_table.h"
#include "src/run/criterion_kinds.h"
#include "src/run/shown_rows.h"
#include "src/text/listing.h"

#include <inttypes.h>
#include <math.h>

void print_sampling(Arena *arena, const Manifest *manifest, size_t chains) {
  const RunOptions *options = &manifest->options;
  printf("%s of %s", counted(arena, chains, "chain"), counted(arena, options->draws, "draw"));
  if (manifest->status != RUN_COMPLETE && length_is_open(options)) (void)fputs(" or more", stdout);
  if (options->thin > 1) printf(", one every %zu sweeps", options->thin);
  printf(", after %zu of warm-up; seed %" PRIu64 ".\n", options->warmup, manifest->seed);
}

// To the precision that suits a spread of `scale`.
static void add_estimate(TextTable *table, double value, double scale) {
  if (!(scale > 0 && isfinite(scale))) scale = value == round(value) ? 100 : fabs(value);
  const double decimals = decimals_for_spread(scale);
  if (!isnan(value) && (decimals > 7 || fabs(value) >= 1e9))
    text_table_add(table, STYLE_NONE, "%.*g",
                   (int)fmax(3, fmin(12, 3 + log10(fabs(value) / scale))), value);
  else
    text_table_add_fixed(table, STYLE_NONE, value, (int)decimals);
}

static void add_ess(TextTable *table, double ess, Limits limits) {
  text_table_add_fixed(table, ess < limits.ess ? STYLE_WARNING : STYLE_NONE, floor(ess), 0);
}

static void add_rhat(TextTable *table, double rhat, Limits limits) {
  text_table_add_fixed(table, rhat > limits.rhat ? STYLE_WARNING : STYLE_NONE,
                       rhat < 1e6 ? rhat : rhat * INFINITY, 3);
}

static void add_elements(TextTable *table, const Series *series, const Summary *summaries,
                         Limits limits) {
  const IndexList shown = shown_elements(table->arena, series, summaries);
  for (size_t row = 0; row < shown.count; row++) {
    const Summary *x = &summaries[shown.items[row]];
    text_table_add_text(table, series_element_name(table->arena, series, shown.items[row]));
    const double estimates[] = {x->mean, x->sd, x->q2_5, x->median, x->q97_5};
    for (size_t k = 0; k < COUNT_OF(estimates); k++)
      add_estimate(table, estimates[k], summary_spread(x));
    add_ess(table, x->ess_bulk, limits);
    add_ess(table, x->ess_tail, limits);
    add_rhat(table, x->rhat, limits);
  }
}

static void add_overview(TextTable *table, const Series *series, const Summary *summaries,
                         Limits limits) {
  const Overview all = overview_of(series, summaries);
  const double scale = fmin(all.largest_sd, fmax(fabs(all.lowest_mean), all.largest_sd / 100));
  text_table_add(table, STYLE_NONE, "%s%s", series->name, series->elements ? " (predicted)" : "");
  text_table_add(table, STYLE_NONE, "%zu", series->count);
  add_estimate(table, all.lowest_mean, scale);
  add_estimate(table, all.highest_mean, scale);
  add_ess(table, all.ess_bulk, limits);
  add_rhat(table, all.rhat, limits);
}

static void print_summaries(const Analysis *analysis, TextList named) {
  const Run *run = analysis->run;
  TextTable elements = text_table_new(run->folder.arena, "<>>>>>>>>",
                                      "parameter|mean|sd|2.5%|median|97.5%|ess_bulk|ess_tail|rhat");
  TextTable overview =
      text_table_new(run->folder.arena, "<>>>>>",
                     "in " SUMMARY_FILE "|values|lowest mean|highest mean|least ess|largest rhat");
  for (size_t s = 0; s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    const Summary *summaries = analysis->summaries[s];
    if (!summaries) continue;
    const Limits limits = series_limits(analysis, series);
    if (named.count > 0 ? text_list_has(named, series->name)
                        : series->monitored && is_short(run->folder.arena, series, summaries))
      add_elements(&elements, series, summaries, limits);
    else
      add_overview(&overview, series, summaries, limits);
  }
  text_table_print(&elements);
  text_table_print(&overview);
}

// A criterion that is merely unreliable is common, and the table says so without a message.
static void warn_of_criteria(const Analysis *analysis, const CriteriaDiagnostics *diagnostics) {
  Messages *messages = analysis->run->folder.messages;
  for (CriterionKind kind = 0; kind < CRITERION_KINDS; kind++)
    if (criterion_warning(diagnostics, kind) &&
        isnan(criterion_of(&analysis->criteria, kind).value))
      report_warning(messages, (Span){0}, "%s is not available: %s", criterion_names[kind].title,
                     criterion_warning(diagnostics, kind));
  messages_flush(messages, stderr);
}

static const char *reliability_text(const Analysis *analysis, CriterionKind kind) {
  const size_t doubtful = criterion_of(&analysis->criteria, kind).doubtful;
  if (!enough_to_judge(&analysis->draws[SET_SUBSET])) return "unreliable: too few thinned draws";
  if (kind == CRITERION_DIC) return "unreliable";
  return arena_format(analysis->run->folder.arena, "unreliable for %zu of %zu%s", doubtful,
                      analysis->run->layout.points,
                      kind == CRITERION_LOO ? "; try `tgmc compare` or `tgmc cv`" : "");
}

static void print_criteria(const Analysis *analysis) {
  const CriteriaDiagnostics diagnostics = judge_criteria(analysis);
  TextTable table = text_table_new(analysis->run->folder.arena, "<>>><<",
                                   "criterion|value|se|parameters|better|");
  for (CriterionKind kind = 0; kind < CRITERION_KINDS; kind++) {
    const Criterion criterion = criterion_of(&analysis->criteria, kind);
    text_table_add_text(&table, criterion_names[kind].title);
    text_table_add_fixed(&table, STYLE_NONE, criterion.value, 1);
    text_table_add_fixed(&table, STYLE_NONE, criterion.se, 1);
    text_table_add_fixed(&table, STYLE_NONE, criterion.parameters, 1);
    text_table_add_text(&table, criterion_names[kind].higher_is_better ? "higher" : "lower");
    text_table_add(&table, STYLE_WARNING, "%s",
                   criterion_warning(&diagnostics, kind) && !isnan(criterion.value)
                       ? reliability_text(analysis, kind)
                       : "");
  }
  text_table_print(&table);
  (void)fflush(stdout);
  warn_of_criteria(analysis, &diagnostics);
}

static void print_findings(Arena *arena, const Finding *findings, size_t count) {
  for (size_t i = 0; i < count; i++) {
    print_wrapped(arena, "  - ", findings[i].problem);
    if (findings[i].remedy) print_wrapped(arena, "    ", findings[i].remedy);
  }
}

static void print_verdict(const Analysis *analysis) {
  Arena *arena = analysis->run->folder.arena;
  const Verdict verdict = judge_convergence(analysis);
  putchar('\n');
  print_styled(stdout, verdict.faults.count > 0 ? STYLE_BAD : STYLE_GOOD, verdict_word(&verdict));
  printf(" %s\n", verdict_sentence(arena, &verdict));
  print_findings(arena, verdict.faults.items, verdict.faults.count);
  print_findings(arena, verdict.caveats.items, verdict.caveats.count);
}

void print_results(const Analysis *analysis, TextList named) {
  if (analysis->draws[SET_MONITORED].length == 0) {
    puts("\nThe run has no draws to summarise: it has not got beyond its warm-up.");
    return;
  }
  print_summaries(analysis, named);
  if (analysis->points) print_criteria(analysis);
  print_verdict(analysis);
}
