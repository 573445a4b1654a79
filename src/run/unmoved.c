// A continuous unknown must move. Of a discrete one that does not, the other values are weighed,
// the likeliest first, for as long as a budget of work lasts.
#include "src/run/unmoved.h"

#include "runtime/dag/analysis/reads.h"
#include "src/compile/sites.h"
#include "src/run/collapsed_odds.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

// A discrete element may be as good as stuck if it is away in under this share of the draws: a few
// short visits to another value look like good mixing.
static const double SELDOM = 0.01;
// That value then matters if it has this share of the posterior, was due in this many draws, and
// has this many times the share that it got.
static const double LEAST_SHARE = 0.03, LEAST_DUE = 20, LEAST_FACTOR = 5;
// As state_work counts. The many states of a mixture or an occupancy model are alike, so a few of
// them speak for the rest. Those of a short variable, such as indicators, are not.
static const double WORK_FOR_SHORT = 5e8, WORK_FOR_LONG = 3e7;
enum { CONFIRMING_DRAWS = 5 };

typedef struct Inspection {
  Arena *arena;
  const Analysis *analysis;
  const ModelAnalysis *facts;
  const Replay *replay;
  double *value, *away; // by column of the subset: its first value, and the draws that differ
  State *state;
  OddsWork *odds;
} Inspection;

static bool is_sampled(const ModelAnalysis *facts, Index v) {
  return analysis_variable(facts, v)->unknown != NO_NODE && !facts->predictive[v];
}

static double most_away(const Inspection *self, Index v) {
  return analysis_variable(self->facts, v)->discrete ? SELDOM * (double)replay_count(self->replay)
                                                     : 0;
}

typedef struct Watched {
  Index variable, column;
} Watched;

// Reads records only until every column has moved enough, which is usually soon. False if so.
static bool count_departures(Inspection *self) {
  const Model *model = self->facts->model;
  const Draws *draws = &self->analysis->draws[SET_SUBSET];
  const size_t width = draws->width;
  double *record = NEW(self->arena, double, width);
  self->value = NEW(self->arena, double, width);
  self->away = NEW(self->arena, double, width);
  LIST(Watched) still = {0};
  for (Index v = 0; v < model->variables.count; v++)
    for (size_t i = 0;
         is_sampled(self->facts, v) && i < node_length(model, model->variables.items[v].value); i++)
      PUSH(self->arena, still, {v, replay_columns(self->replay, v)[i]});
  for (size_t d = 0; still.count > 0 && d < draws_total(draws); d++) {
    const Window window = {d / draws->chains, 1, 0, width};
    if (records_read(self->arena, &draws->files[d % draws->chains], window,
                     d == 0 ? self->value : record, 0, 1))
      return false;
    for (size_t k = still.count; d > 0 && k-- > 0;) {
      const Watched at = still.items[k];
      if (record[at.column] != self->value[at.column] &&
          ++self->away[at.column] > most_away(self, at.variable))
        still.items[k] = still.items[--still.count];
    }
  }
  return still.count > 0;
}

static IndexList unmoved_elements(const Inspection *self, Index v) {
  IndexList elements = {0};
  for (Index i = 0; i < node_length(self->facts->model, analysis_variable(self->facts, v)->value);
       i++)
    if (self->away[replay_columns(self->replay, v)[i]] <= most_away(self, v))
      PUSH(self->arena, elements, i);
  return elements;
}

// A monitored element may have moved between the draws of the subset.
static const char *describe(const Inspection *self, Index v, size_t i, const char *rest) {
  const Run *run = self->analysis->run;
  const Index column = replay_columns(self->replay, v)[i];
  const SeriesColumn at = layout_locate(&run->layout, column);
  const Summary *summaries = self->analysis->summaries[at.series];
  return arena_format(run->folder.arena, "%s %s moved from %.6g, although %s.",
                      series_element_name(self->arena, &run->layout.series.items[at.series], at.i),
                      self->away[column] > 0 || (summaries && summaries[at.i].sd > 0) ? "hardly"
                                                                                      : "never",
                      self->value[column], rest);
}

// A joint law may fix some of its elements: an island of an intrinsic field at 0, or the diagonal
// of a correlation matrix at 1.
static const char *check_continuous(const Inspection *self, Index v, const IndexList *elements) {
  const bool joint = analysis_variable(self->facts, v)->law.kind != LAW_UNIVARIATE;
  for (size_t k = 0; k < elements->count; k++) {
    const double value = self->value[replay_columns(self->replay, v)[elements->items[k]]];
    if (!joint || (value != 0 && value != 1))
      return describe(self, v, elements->items[k], "it is continuous");
  }
  return NULL;
}

// At each of a few draws, unless the first shows it to be negligible; then their median.
static double share_of(const Inspection *self, const Alternative *alternative, double least) {
  double shares[CONFIRMING_DRAWS] = {0};
  for (size_t k = 0; k < CONFIRMING_DRAWS && (k == 0 || shares[0] > least / 10); k++)
    if (replay_restore(self->replay, self->arena, k * replay_count(self->replay) / CONFIRMING_DRAWS,
                       self->state))
      shares[k] = 1 / (1 + exp(-collapsed_log_odds(self->odds, alternative)));
  return gsl_stats_median(shares, 1, CONFIRMING_DRAWS);
}

static int likeliest_first(const void *left, const void *right) {
  const Alternative *a = left, *b = right;
  if (a->log_odds != b->log_odds) return a->log_odds > b->log_odds ? -1 : 1;
  if (a->variable != b->variable) return a->variable < b->variable ? -1 : 1;
  if (a->element != b->element) return a->element < b->element ? -1 : 1;
  return (a->value > b->value) - (a->value < b->value);
}

static const char *weigh(const Inspection *self, Alternatives *all, double budget) {
  if (all->count == 0) return NULL;
  qsort(all->items, all->count, sizeof *all->items, likeliest_first);

  const uint64_t before = state_work(self->state);
  for (size_t k = 0; k < all->count && (double)(state_work(self->state) - before) < budget; k++) {
    const Alternative *other = &all->items[k];
    const double away = self->away[replay_columns(self->replay, other->variable)[other->element]];
    const double least = fmax(LEAST_SHARE, fmax(LEAST_DUE, LEAST_FACTOR * away) /
                                               (double)replay_count(self->replay));
    const double share = share_of(self, other, least);
    if (share > least)
      return describe(self, other->variable, other->element,
                      arena_format(self->arena,
                                   "the value %.0f has roughly %.0f%% of the posterior",
                                   other->value, 100 * share));
  }
  return NULL;
}

const char *find_unmoved(Arena *scratch, const Analysis *analysis, const ModelAnalysis *facts,
                         const Replay *replay) {
  Inspection self = {scratch, analysis, facts, replay, .state = state_new(scratch, facts->model)};
  if (!count_departures(&self)) return NULL;
  const bool restored = replay_restore(replay, scratch, 0, self.state);
  Alternatives of_short = {0}, of_long = {0};
  for (Index v = 0; v < facts->model->variables.count; v++) {
    if (!is_sampled(facts, v)) continue;
    const Variable *variable = analysis_variable(facts, v);
    const IndexList elements = unmoved_elements(&self, v);
    const char *fault = variable->discrete ? NULL : check_continuous(&self, v, &elements);
    if (fault) return fault;
    if (!variable->discrete || elements.count == 0 || !restored) continue;
    if (!self.odds) self.odds = odds_work_new(facts, self.state);
    const NodeId whole = variable_quantity(analysis->compiled, variable)->node;
    add_alternatives(self.odds, v, &elements,
                     node_length(facts->model, whole) <= SHORT_VARIABLE ? &of_short : &of_long);
  }
  const char *fault = weigh(&self, &of_short, WORK_FOR_SHORT);
  return fault ? fault : weigh(&self, &of_long, WORK_FOR_LONG);
}
