// Judges convergence. Parameters are held to the limits of Vehtari et al. (2021). A field has many
// values and few stored draws, so it has wider limits, which a few values may pass by chance.
#include "src/run/verdict.h"

#include "src/lint/meshes.h"
#include "src/run/copula_degeneracy.h"
#include "src/run/mode_findings.h"
#include "src/run/sampler_findings.h"
#include "src/run/shown_rows.h"

#include <math.h>

static const Limits STRICT = {.rhat = 1.01, .ess = 400};
static const double LENIENT_RHAT = 1.05, LENIENT_ESS = 100;
static const double TOLERATED_SHARE = 0.01; // of a field's values
static const double GROSS_EXCESS = 5;       // times the limit's excess over 1: never chance
static const double FAR_APART = 1.1;        // an R-hat that suggests more than too few draws
static const double OFTEN_DEGENERATE = 0.2;

typedef enum Measure { RHAT, ESS_BULK, ESS_TAIL, MEASURE_COUNT } Measure;

// The series that fail by one measure, and the worst element among them.
typedef struct Violation {
  TextList names;
  const char *worst;
  double value, limit;
} Violation;

typedef struct Judge {
  Arena *arena;
  const Analysis *analysis;
  Verdict verdict;
  Violation violations[MEASURE_COUNT];
  Violation separation;              // of R-hat, by chains that each mix well
  double largest_rhat, smallest_ess; // of what is held to the strict limits
} Judge;

static bool is_strict(const Series *series) {
  return series->monitored && !series->wide;
}

Limits series_limits(const Analysis *analysis, const Series *series) {
  if (is_strict(series)) return STRICT;
  const double draws = (double)draws_total(&analysis->draws[series_set(series)]);
  return (Limits){fmax(LENIENT_RHAT, 1 + 20 / draws), fmin(LENIENT_ESS, draws / 4)};
}

static double measured(const Summary *summary, Measure measure) {
  // Two chains that stand still at each of two values have no folded R-hat.
  if (measure == RHAT) return summary->separated && isnan(summary->rhat) ? INFINITY : summary->rhat;
  return measure == ESS_BULK ? summary->ess_bulk : summary->ess_tail;
}

// False for NaN: a constant has no diagnostics, nor has the tail of a variable with few values.
static bool is_worse(Measure measure, double value, double than) {
  return measure == RHAT ? value > than : value < than;
}

static void judge_measure(Judge *judge, const Series *series, const Summary *summaries,
                          Measure measure) {
  const Limits limits = series_limits(judge->analysis, series);
  const double limit = measure == RHAT ? limits.rhat : limits.ess;
  double value = limit;
  size_t failures = 0, worst = 0;
  bool separated = false;
  for (size_t i = 0; i < series->count; i++) {
    const bool fails = is_worse(measure, measured(&summaries[i], measure), limit);
    failures += fails;
    separated = separated || (fails && summaries[i].separated);
    if (is_worse(measure, measured(&summaries[i], measure), value)) {
      value = measured(&summaries[i], measure);
      worst = i;
    }
  }
  const double allowed = is_strict(series) ? 0 : TOLERATED_SHARE * (double)series->count;
  const bool gross = measure == RHAT && value - 1 > GROSS_EXCESS * (limit - 1);
  if ((double)failures <= allowed && !gross) return;
  // The ESS of separated chains is low for that reason alone.
  if (separated && measure != RHAT && judge->separation.worst) return;
  Violation *violation =
      separated && measure == RHAT ? &judge->separation : &judge->violations[measure];
  PUSH(judge->arena, violation->names,
       series->count == 1
           ? series_element_name(judge->arena, series, 0)
           : arena_format(judge->arena, "%s (%zu of %zu)", series->name, failures, series->count));
  if (violation->worst && !is_worse(measure, value, violation->value)) return;
  violation->worst = series_element_name(judge->arena, series, worst);
  violation->value = value;
  violation->limit = limit;
}

static void judge_series(Judge *judge, const Series *series, const Summary *summaries) {
  for (Measure measure = 0; measure < MEASURE_COUNT; measure++)
    judge_measure(judge, series, summaries, measure);
  bool finite = true;
  for (size_t i = 0; i < series->count; i++) {
    const Summary *summary = &summaries[i];
    if (is_strict(series)) {
      judge->verdict.least_bulk_ess = fmin(judge->verdict.least_bulk_ess, summary->ess_bulk);
      judge->largest_rhat = fmax(judge->largest_rhat, summary->rhat);
      judge->smallest_ess = fmin(judge->smallest_ess, fmin(summary->ess_bulk, summary->ess_tail));
    }
    if (!finite || summary->non_finite == 0) continue;
    finite = false;
    PUSH(judge->arena, judge->verdict.faults,
         {arena_format(judge->arena, "%s is infinite or undefined in %zu draws.",
                       series_element_name(judge->arena, series, i), summary->non_finite),
          "Look in its definition for an overflow, a division by zero or the log of a negative "
          "number, and tighten the priors that allow it."});
  }
}

static void judge_meshes(Judge *judge) {
  const Compiled *compiled = judge->analysis->compiled;
  const MeshRanges ranges = compiled ? mesh_ranges(judge->arena, compiled) : (MeshRanges){0};
  for (size_t k = 0; k < ranges.count; k++) {
    const MeshRange *range = &ranges.items[k];
    const Summary *summaries = element_summaries(judge->analysis, range->quantity->name);
    const char *warning =
        summaries ? mesh_range_warning(judge->arena, range, summaries[range->element].median)
                  : NULL;
    if (warning)
      PUSH(judge->arena, judge->verdict.caveats,
           {arena_format(judge->arena, "The posterior of %s.", warning),
            "Run again with that mesh, and see whether the results hold."});
  }
}

static void judge_degeneracy(Judge *judge, const Series *series) {
  const DegenerateShares shares = degenerate_shares(judge->analysis, series);
  if (shares.in_one_tail >= OFTEN_DEGENERATE)
    PUSH(judge->arena, judge->verdict.caveats,
         {arena_format(judge->arena,
                       "In %.0f%% of the draws the sites of %s lie far out in one tail of the "
                       "margin, whose parameters then do not describe them.",
                       100 * shares.in_one_tail, series->name),
          "Vague priors on many coefficients can cause this, and so can a prior that the data "
          "contradict. Try priors of a plausible size, as in normal(0, 1)."});
  else if (shares.at_one_quantile >= OFTEN_DEGENERATE)
    PUSH(judge->arena, judge->verdict.caveats,
         {arena_format(
              judge->arena,
              "In %.0f%% of the draws the correlation of %s is so near 1 that all its sites "
              "lie at about one "
              "quantile of the margin, whose parameters then do not describe them.",
              100 * shares.at_one_quantile, series->name),
          "The data may want another margin, such as lognormal. Or else keep the correlation's "
          "prior "
          "away from 1, as in uniform(0, 0.99)."});
}

// Twice as long or more, with a margin for the noise in an estimate of ESS.
static const char *longer_run(const Judge *judge) {
  const RunOptions *options = &judge->analysis->run->manifest.options;
  const double factor = fmin(fmax(2, ceil(1.5 * judge->verdict.shortfall)), 20);
  const double draws = fmax(1000, factor * (double)options->draws);
  if (!(judge->violations[RHAT].value > FAR_APART) || options->draws < 100)
    return arena_format(judge->arena, "Run longer: try --draws %.0f.", draws);
  const char *slow = "The chains move slowly. The data may not tell some parameters apart, or the "
                     "posterior may have several modes: scale the covariates, tighten the priors "
                     "or simplify the model.";
  // A run that chose its own length has tried more draws already.
  if (length_is_open(options) && judge->analysis->run->manifest.status == RUN_COMPLETE) return slow;
  return arena_format(judge->arena, "%s Or else try --warmup %.0f --draws %.0f.", slow,
                      fmax(1000, 4 * (double)options->warmup), draws);
}

static const char *violation_text(Arena *arena, const Violation *violation, Measure measure) {
  static const struct {
    const char *trouble, *name, *bound;
    int decimals;
  } words[MEASURE_COUNT] = {
      {"The chains disagree about", "R-hat", "at most", 3},
      {"There are too few effective draws to estimate", "bulk ESS", "at least", 0},
      {"There are too few effective draws for the intervals of", "tail ESS", "at least", 0},
  };
  // Rounded away from the limit, so that it never seems to meet it.
  const double shown =
      measure == RHAT ? ceil(violation->value * 1000) / 1000 : floor(violation->value);
  const char *figure =
      shown < 1e6 ? arena_format(arena, "%.*f", words[measure].decimals, shown) : "infinite";
  return arena_format(arena, "%s %s: %s is %s for %s, and should be %s %.3g.",
                      words[measure].trouble, text_list_join(arena, violation->names),
                      words[measure].name, figure, violation->worst, words[measure].bound,
                      violation->limit);
}

// Separated chains spoil the other diagnostics too, so those then get no advice of their own.
static void state_violations(Judge *judge) {
  Verdict *verdict = &judge->verdict;
  if (judge->separation.worst) {
    verdict->futile = true;
    PUSH(
        judge->arena, verdict->faults,
        {violation_text(judge->arena, &judge->separation, RHAT),
         "Each chain has settled in a place of its own, so more draws will not help. The posterior "
         "has several modes, or a chain is stranded: compare the chains with `tgmc report`, and "
         "rule out the unwanted modes by a prior or a constraint, or start with --init."});
  }
  const size_t earlier = verdict->faults.count;
  for (Measure m = 0; m < MEASURE_COUNT; m++) {
    const Violation *violation = &judge->violations[m];
    if (!violation->worst) continue;
    // Both ESS and 1 / (R-hat - 1) grow in proportion to the draws.
    verdict->shortfall =
        fmax(verdict->shortfall, m == RHAT ? (violation->value - 1) / (violation->limit - 1)
                                           : violation->limit / violation->value);
    PUSH(judge->arena, verdict->faults, {.problem = violation_text(judge->arena, violation, m)});
  }
  if (verdict->faults.count > earlier && !verdict->futile)
    verdict->faults.items[verdict->faults.count - 1].remedy = longer_run(judge);
}

static void note_chains(Judge *judge) {
  const Analysis *analysis = judge->analysis;
  const Manifest *manifest = &analysis->run->manifest;
  const Draws *all = &analysis->draws[SET_MONITORED];
  if (manifest->status != RUN_COMPLETE)
    PUSH(judge->arena, judge->verdict.caveats,
         {.problem = arena_format(
              judge->arena, "The run is unfinished: this summary uses %zu of its %zu draws.",
              draws_total(all), manifest->chains.count * manifest->options.draws),
          .remedy = "`tgmc resume` continues it."});
  else if (manifest->options.apart && all->chains > 1 && judge->verdict.shortfall > 0)
    PUSH(judge->arena, judge->verdict.caveats,
         {"These chains ran apart, and so could not tell how long to run.",
          "Save them as one run with --out, and `tgmc resume` goes on for as long as they need."});
  if (all->chains == 1)
    PUSH(judge->arena, judge->verdict.caveats,
         {.problem = "With one chain, R-hat compares only its two halves, and can miss a mode."});
}

static const Summary *summaries_to_judge(Judge *judge, size_t s) {
  const Analysis *analysis = judge->analysis;
  const Series *series = &analysis->run->layout.series.items[s];
  if (!analysis->sorted || !analysis->sorted[s]) return analysis->summaries[s];
  if (overview_of(series, analysis->summaries[s]).rhat > series_limits(analysis, series).rhat)
    PUSH(judge->arena, judge->verdict.caveats,
         {.problem = arena_format(
              judge->arena,
              "%s is read only through sort(), so it was judged sorted. Its own summary "
              "depends on the order that each chain happens to have: use the sorted values.",
              series->name)});
  return analysis->sorted[s];
}

static void judge_unknowns(Judge *judge) {
  const Analysis *analysis = judge->analysis;
  Verdict *verdict = &judge->verdict;
  if (analysis->unmoved || analysis->cut_by_rounding) verdict->futile = true;
  if (analysis->unmoved)
    PUSH(judge->arena, verdict->faults,
         {analysis->unmoved,
          "The samplers can hardly reach its other values, so more draws will not help. Sum a "
          "discrete "
          "unknown out of the model, or narrow any vague prior on what it switches on and off."});
  if (analysis->cut_by_rounding)
    PUSH(judge->arena, verdict->faults,
         {analysis->cut_by_rounding,
          "Give it a prior with less mass there, such as half_normal for an sd; or write the "
          "effects as mean + sd * z, with z ~ normal(0, 1)."});
  if (analysis->summarised[SET_SUBSET] && !analysis->compiled)
    PUSH(judge->arena, verdict->caveats,
         {"The model could not be compiled again, so unknowns that never moved were not checked, "
          "nor was rounding.",
          "Give --plugin, if it needs one."});
}

static void judge_draws(Judge *judge) {
  const Analysis *analysis = judge->analysis;
  const DrawLayout *layout = &analysis->run->layout;
  const Draws *all = &analysis->draws[SET_MONITORED];
  TextList unjudged = {0};
  for (size_t s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    if (series->role != SERIES_REPORTED) continue;
    if (analysis->summaries[s]) judge_degeneracy(judge, series);
    if (!enough_to_judge(&analysis->draws[series_set(series)]))
      PUSH(judge->arena, unjudged, series->name);
    else if (analysis->summaries[s])
      judge_series(judge, series, summaries_to_judge(judge, s));
  }
  judge_meshes(judge);
  judge_unknowns(judge);
  state_violations(judge);
  const bool none_strict = isnan(judge->smallest_ess);
  if (!enough_to_judge(all) || (none_strict && (double)draws_total(all) < STRICT.ess))
    PUSH(judge->arena, judge->verdict.faults,
         {"There are too few draws to tell whether the chains have converged.",
          "Run longer: leave out --draws, or give a larger number."});
  else if (unjudged.count > 0)
    PUSH(judge->arena, judge->verdict.faults,
         {arena_format(judge->arena, "There are too few thinned draws to judge %s.",
                       text_list_join(judge->arena, unjudged)),
          "Raise --field-draws."});
}

Verdict judge_convergence(const Analysis *analysis) {
  const Run *run = analysis->run;
  Judge judge = {.arena = run->folder.arena,
                 .analysis = analysis,
                 .verdict.least_bulk_ess = NAN,
                 .largest_rhat = NAN,
                 .smallest_ess = NAN};
  judge_modes(analysis, &judge.verdict);
  judge_draws(&judge);
  judge_samplers(run, &judge.verdict);
  note_chains(&judge);
  if (!isnan(judge.largest_rhat + judge.smallest_ess))
    judge.verdict.evidence =
        arena_format(judge.arena, "R-hat is at most %.3f, and bulk and tail ESS are at least %.0f",
                     ceil(judge.largest_rhat * 1000) / 1000, floor(judge.smallest_ess));
  return judge.verdict;
}
