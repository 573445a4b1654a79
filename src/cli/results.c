// Three tables and a paragraph. Doubts about the criteria go to standard error.
#include "src/cli/results.h"

#include "src/cli/grid.h"
#include "src/run/verdict.h"
#include "src/text/listing.h"

#include <inttypes.h>
#include <math.h>

enum { LONGEST_LISTED = 40 };

void print_sampling(Arena *arena, const Manifest *manifest, size_t chains) {
  const RunOptions *options = &manifest->options;
  printf("%s of %s", counted(arena, chains, "chain"), counted(arena, options->draws, "draw"));
  if (options->thin > 1) printf(", one every %zu sweeps", options->thin);
  printf(", after %zu of warm-up; seed %" PRIu64 ".\n", options->warmup, manifest->seed);
}

static void add_fixed(Grid *grid, Tint tint, double value, int decimals) {
  if (isnan(value))
    grid_add(grid, TINT_NONE, "-");
  else
    grid_add(grid, tint, "%.*f", decimals, value);
}

// To the precision that suits a spread of `scale`.
static void add_estimate(Grid *grid, double value, double scale) {
  if (!(scale > 0 && isfinite(scale))) scale = value == round(value) ? 100 : fabs(value);
  const double decimals = fmax(0, 1 - floor(log10(scale / 3)));
  if (!isnan(value) && (decimals > 7 || fabs(value) >= 1e9))
    grid_add(grid, TINT_NONE, "%.*g", (int)fmax(3, fmin(12, 3 + log10(fabs(value) / scale))),
             value);
  else
    add_fixed(grid, TINT_NONE, value, (int)decimals);
}

static void add_ess(Grid *grid, double ess, Limits limits) {
  add_fixed(grid, ess < limits.ess ? TINT_DOUBT : TINT_NONE, floor(ess), 0);
}

static void add_rhat(Grid *grid, double rhat, Limits limits) {
  add_fixed(grid, rhat > limits.rhat ? TINT_DOUBT : TINT_NONE, rhat < 1e6 ? rhat : rhat * INFINITY,
            3);
}

static void add_elements(Grid *grid, const Series *series, const Summary *summaries,
                         Limits limits) {
  for (size_t i = 0; i < series->count; i++) {
    const Summary *x = &summaries[i];
    grid_add(grid, TINT_NONE, "%s", series_element_name(grid->arena, series, i));
    const double width = (x->q97_5 - x->q2_5) / 4;
    const double estimates[] = {x->mean, x->sd, x->q2_5, x->median, x->q97_5};
    for (size_t k = 0; k < COUNT_OF(estimates); k++)
      add_estimate(grid, estimates[k], width > 0 ? fmin(width, x->sd) : x->sd);
    add_ess(grid, x->ess_bulk, limits);
    add_ess(grid, x->ess_tail, limits);
    add_rhat(grid, x->rhat, limits);
  }
}

static void add_overview(Grid *grid, const Series *series, const Summary *summaries,
                         Limits limits) {
  double low = NAN, high = NAN, ess = NAN, rhat = NAN, sd = NAN;
  for (size_t i = 0; i < series->count; i++) {
    low = fmin(low, summaries[i].mean);
    high = fmax(high, summaries[i].mean);
    sd = fmax(sd, summaries[i].sd);
    ess = fmin(ess, summaries[i].ess_bulk);
    rhat = fmax(rhat, summaries[i].rhat);
  }
  const double scale = fmin(sd, fmax(fabs(low), sd / 100));
  grid_add(grid, TINT_NONE, "%s%s", series->name, series->elements ? " (predicted)" : "");
  grid_add(grid, TINT_NONE, "%zu", series->count);
  add_estimate(grid, low, scale);
  add_estimate(grid, high, scale);
  add_ess(grid, ess, limits);
  add_rhat(grid, rhat, limits);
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
    if (!analysis->summaries[s]) continue;
    const Limits limits = series_limits(analysis, series);
    if (named.count > 0 ? text_list_has(named, series->name)
                        : series->monitored && series->count <= LONGEST_LISTED)
      add_elements(&elements, series, analysis->summaries[s], limits);
    else
      add_overview(&overview, series, analysis->summaries[s], limits);
  }
  grid_print(&elements);
  grid_print(&overview);
}

static void print_criteria(const Analysis *analysis) {
  const Folder *folder = &analysis->run->folder;
  const Doubts doubts = judge_criteria(analysis);
  const struct {
    const char *name, *better, *doubt;
    const Criterion *criterion;
  } rows[] = {{"DIC", "lower", doubts.dic, &analysis->criteria.dic},
              {"WAIC", "lower", doubts.waic, &analysis->criteria.waic},
              {"LPML", "higher", doubts.lpml, &analysis->criteria.lpml},
              {"elpd_loo", "higher", doubts.elpd_loo, &analysis->criteria.elpd_loo}};
  Grid grid = grid_new(folder->arena, "<>>><<", "criterion|value|se|parameters|better|");
  size_t last =
      COUNT_OF(rows); // that is unreliable: the table marks them all, and a note explains one
  for (size_t i = 0; i < COUNT_OF(rows); i++) {
    const Criterion *criterion = rows[i].criterion;
    grid_add(&grid, TINT_NONE, "%s", rows[i].name);
    add_fixed(&grid, TINT_NONE, criterion->value, 1);
    add_fixed(&grid, TINT_NONE, criterion->se, 1);
    add_fixed(&grid, TINT_NONE, criterion->parameters, 1);
    grid_add(&grid, TINT_NONE, "%s", rows[i].better);
    grid_add(&grid, TINT_DOUBT, "%s",
             rows[i].doubt && !isnan(criterion->value) ? "unreliable" : "");
    if (!rows[i].doubt) continue;
    if (isnan(criterion->value)) {
      report_warning(folder->messages, (Place){0}, "%s is not available: %s", rows[i].name,
                     rows[i].doubt);
    } else {
      last = i;
    }
  }
  if (last < COUNT_OF(rows))
    report_note(folder->messages, (Place){0}, "%s is unreliable, as %s%s%s", rows[last].name,
                rows[last].doubt,

                doubts.remedy ? "; " : "", doubts.remedy ? doubts.remedy : "");
  grid_print(&grid);
  (void)fflush(stdout);
  messages_flush(folder->messages, stderr);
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
