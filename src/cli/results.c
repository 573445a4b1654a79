// Three tables and a paragraph. Doubts about the criteria go to standard error.
#include "src/cli/results.h"

#include "src/cli/grid.h"
#include "src/run/criterion_kinds.h"
#include "src/run/digest.h"
#include "src/text/listing.h"

#include <inttypes.h>
#include <math.h>

void print_sampling(Arena *arena, const Manifest *manifest, size_t chains) {
  const RunOptions *options = &manifest->options;
  printf("%s of %s", counted(arena, chains, "chain"), counted(arena, options->draws, "draw"));
  if (options->thin > 1) printf(", one every %zu sweeps", options->thin);
  printf(", after %zu of warm-up; seed %" PRIu64 ".\n", options->warmup, manifest->seed);
}

// To the precision that suits a spread of `scale`.
static void add_estimate(Grid *grid, double value, double scale) {
  if (!(scale > 0 && isfinite(scale))) scale = value == round(value) ? 100 : fabs(value);
  const double decimals = decimals_for_spread(scale);
  if (!isnan(value) && (decimals > 7 || fabs(value) >= 1e9))
    grid_add(grid, TINT_NONE, "%.*g", (int)fmax(3, fmin(12, 3 + log10(fabs(value) / scale))),
             value);
  else
    grid_add_fixed(grid, TINT_NONE, value, (int)decimals);
}

static void add_ess(Grid *grid, double ess, Limits limits) {
  grid_add_fixed(grid, ess < limits.ess ? TINT_DOUBT : TINT_NONE, floor(ess), 0);
}

static void add_rhat(Grid *grid, double rhat, Limits limits) {
  grid_add_fixed(grid, rhat > limits.rhat ? TINT_DOUBT : TINT_NONE,
                 rhat < 1e6 ? rhat : rhat * INFINITY, 3);
}

static void add_elements(Grid *grid, const Series *series, const Summary *summaries,
                         Limits limits) {
  const IndexList shown = shown_elements(grid->arena, series, summaries);
  for (size_t row = 0; row < shown.count; row++) {
    const Summary *x = &summaries[shown.items[row]];
    grid_add_text(grid, series_element_name(grid->arena, series, shown.items[row]));
    const double estimates[] = {x->mean, x->sd, x->q2_5, x->median, x->q97_5};
    for (size_t k = 0; k < COUNT_OF(estimates); k++)
      add_estimate(grid, estimates[k], summary_spread(x));
    add_ess(grid, x->ess_bulk, limits);
    add_ess(grid, x->ess_tail, limits);
    add_rhat(grid, x->rhat, limits);
  }
}

static void add_overview(Grid *grid, const Series *series, const Summary *summaries,
                         Limits limits) {
  const Overview all = overview_of(series, summaries);
  const double scale = fmin(all.largest_sd, fmax(fabs(all.lowest_mean), all.largest_sd / 100));
  grid_add(grid, TINT_NONE, "%s%s", series->name, series->elements ? " (predicted)" : "");
  grid_add(grid, TINT_NONE, "%zu", series->count);
  add_estimate(grid, all.lowest_mean, scale);
  add_estimate(grid, all.highest_mean, scale);
  add_ess(grid, all.ess_bulk, limits);
  add_rhat(grid, all.rhat, limits);
}

static void print_summaries(const Analysis *analysis, TextList named) {
  const Run *run = analysis->run;
  Grid elements = grid_new(run->folder.arena, "<>>>>>>>>",
                           "parameter|mean|sd|2.5%|median|97.5%|ess_bulk|ess_tail|rhat");
  Grid overview =
      grid_new(run->folder.arena, "<>>>>>",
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
  grid_print(&elements);
  grid_print(&overview);
}

// The table marks every criterion that is unreliable, and a note explains the last of them.
static void report_doubts(const Analysis *analysis, const CriteriaDiagnostics *doubts) {
  Messages *messages = analysis->run->folder.messages;
  CriterionKind last = CRITERION_KINDS;
  for (CriterionKind kind = 0; kind < CRITERION_KINDS; kind++) {
    if (!doubt_of(doubts, kind)) continue;
    if (isnan(criterion_of(&analysis->criteria, kind).value))
      report_warning(messages, (Span){0}, "%s is not available: %s", criterion_names[kind].title,
                     doubt_of(doubts, kind));
    else
      last = kind;
  }
  if (last < CRITERION_KINDS)
    report_note(messages, (Span){0}, "%s is unreliable, as %s%s%s", criterion_names[last].title,
                doubt_of(doubts, last), doubts->remedy ? "; " : "",
                doubts->remedy ? doubts->remedy : "");
  messages_flush(messages, stderr);
}

static void print_criteria(const Analysis *analysis) {
  const CriteriaDiagnostics doubts = judge_criteria(analysis);
  Grid grid =
      grid_new(analysis->run->folder.arena, "<>>><<", "criterion|value|se|parameters|better|");
  for (CriterionKind kind = 0; kind < CRITERION_KINDS; kind++) {
    const Criterion criterion = criterion_of(&analysis->criteria, kind);
    grid_add_text(&grid, criterion_names[kind].title);
    grid_add_fixed(&grid, TINT_NONE, criterion.value, 1);
    grid_add_fixed(&grid, TINT_NONE, criterion.se, 1);
    grid_add_fixed(&grid, TINT_NONE, criterion.parameters, 1);
    grid_add_text(&grid, criterion_names[kind].higher_is_better ? "higher" : "lower");
    grid_add(&grid, TINT_DOUBT, "%s",
             doubt_of(&doubts, kind) && !isnan(criterion.value) ? "unreliable" : "");
  }
  grid_print(&grid);
  (void)fflush(stdout);
  report_doubts(analysis, &doubts);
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
  if (verdict.faults.count > 0) {
    print_tinted(stdout, TINT_BAD, "Not converged.");
    puts(" Do not rely on these results yet.");
  } else {
    print_tinted(stdout, TINT_GOOD, "Converged.");
    printf(" %s.\n", verdict.evidence ? verdict.evidence : "The chains agree");
  }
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
