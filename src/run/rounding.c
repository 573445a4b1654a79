// Tests the far tail of a scale against its prior.
//
// Once effects lie many thousands of times closer to their mean than the data allow them to, the
// likelihood no longer changes with their scale, and so its posterior goes on as its prior does.
// The draws beyond that point must then fall equally on either side of the prior's median beyond
// it. Where rounding stops the chains, the outer side is short. How close the effects lie is read
// from their log density, so it does not matter how the scale is written.
#include "src/run/rounding.h"

#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/variable_values.h"
#include "runtime/stats/mixing.h"
#include "runtime/stats/moments.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>

enum { SAMPLED_DRAWS = 60, FEWEST_SQUEEZED = 4 };
// In log density for each element, above its tenth percentile: a scale 20,000 times smaller.
static const double SQUEEZED = 10;
// A shortfall counts if it passes this share of the posterior by so many Monte Carlo errors.
static const double TOLERATED_SHARE = 0.02, TOLERATED_ERRORS = 3.5;

// Some draws of the thinned subset.
typedef struct Sample {
  Arena *arena;
  const Analysis *analysis;
  const Model *model;
  const Replay *replay;
  size_t count;
  double **densities; // by variable: NULL, or by draw its log density for each element
  double **values;    // by variable: NULL, or by draw and then element, of a hyperparameter
} Sample;

static void take_sample(Sample *sample, const ModelAnalysis *facts) {
  const Model *model = sample->model;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE || facts->predictive[v] || variable_has_atoms(variable))
      continue;
    const size_t length = node_length(model, variable->value);
    if (!variable_has_fixed_prior(model, variable))
      sample->densities[v] = NEW(sample->arena, double, SAMPLED_DRAWS);
    else if (variable->law.kind == LAW_UNIVARIATE && variable_can_draw(variable) &&
             length <= SHORT_VARIABLE)
      sample->values[v] = NEW(sample->arena, double, SAMPLED_DRAWS *length);
  }
  State *state = state_new(sample->arena, model);
  for (size_t k = 0; k < SAMPLED_DRAWS; k++) {
    if (!replay_restore(sample->replay, sample->arena,
                        k * replay_count(sample->replay) / SAMPLED_DRAWS, state))
      continue;
    for (size_t v = 0; v < model->variables.count; v++) {
      const Variable *variable = &model->variables.items[v];
      const size_t length = node_length(model, variable->value);
      if (sample->densities[v])
        sample->densities[v][sample->count] =
            fmax(variable_log_density(state, variable) / (double)length, -INFINITY);
      for (size_t i = 0; sample->values[v] && i < length; i++)
        sample->values[v][sample->count * length + i] = state_value(state, variable->value)[i];
    }
    sample->count++;
  }
}

// The values of a hyperparameter from `edge` on, downwards if `side` is -1 and upwards if 1.
typedef struct SqueezedTail {
  double edge, side;
} SqueezedTail;

// The tail in which the effects are squeezed. Its side is 0 unless this element alone tells the
// draws in which they are from those in which they are far from it.
static SqueezedTail squeezed_tail(const Sample *sample, const double *excess, const double *values,
                                  size_t step) {
  double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
  for (size_t k = 0; k < sample->count; k++) {
    if (excess[k] > SQUEEZED / 2 && excess[k] < SQUEEZED) continue;
    const bool squeezed = excess[k] >= SQUEEZED;
    low[squeezed] = fmin(low[squeezed], values[k * step]);
    high[squeezed] = fmax(high[squeezed], values[k * step]);
  }
  if (high[true] < low[false]) return (SqueezedTail){high[true], -1};
  return (SqueezedTail){low[true], low[true] > high[false] ? 1 : 0};
}

static const char *test_tail(const Sample *sample, size_t v, size_t i, SqueezedTail tail,
                             const char *effects) {
  const Run *run = sample->analysis->run;
  const SeriesColumn column = layout_locate(&run->layout, replay_columns(sample->replay, v)[i]);
  const Series *series = &run->layout.series.items[column.series];
  const Draws *draws = &sample->analysis->draws[series_set(series)];
  double *x = read_column(sample->arena, sample->analysis, column);
  if (!x) return NULL;
  double parameters[MAX_PARAMETERS];
  const Truncated prior =
      law_constant_margin_at(sample->model, &sample->model->variables.items[v].law, i, parameters);
  const double beyond = gsl_cdf_ugaussian_Q(tail.side * truncated_to_score(&prior, tail.edge));
  const double median =
      truncated_from_score(&prior, tail.side * gsl_cdf_ugaussian_Qinv(beyond / 2));
  const size_t count = draws_total(draws);
  for (size_t d = 0; d < count; d++)
    x[d] = tail.side * (x[d] - median) >= 0 ? -1 : tail.side * (x[d] - tail.edge) >= 0;
  const double shortfall = sample_mean(x, count);
  const double effective =
      mixing_effective_size(mixing_new(sample->arena, draws->chains, draws->length), x);
  const double error = sqrt(sample_variance(x, count, shortfall) / effective);
  if (!(shortfall > TOLERATED_SHARE + TOLERATED_ERRORS * error)) return NULL;
  return arena_format(
      run->folder.arena,
      "Rounding has cut the posterior of %s: too few draws lie %s %.2g, where it squeezes %s "
      "together, and at least %.0f%% of the mass is missing.",
      series_element_name(sample->arena, series, column.i), tail.side < 0 ? "below" : "above",
      tail.edge, effects, 100 * shortfall / (1 + shortfall));
}

static const char *test_effects(const Sample *sample, size_t effects) {
  const Model *model = sample->model;
  double *excess = sample->densities[effects];
  double *ordered = COPY(sample->arena, double, excess, sample->count);
  gsl_sort(ordered, 1, sample->count);
  const double usual = ordered[sample->count / 10];
  if (!(isfinite(usual) && ordered[sample->count - FEWEST_SQUEEZED] - usual >= SQUEEZED))
    return NULL;
  for (size_t k = 0; k < sample->count; k++)
    excess[k] -= usual;
  const Variable *squeezed = &model->variables.items[effects];
  bool *lineage = NEW(sample->arena, bool, model->nodes.count);
  lineage[squeezed->unknown] = true;
  mark_lineage(model, lineage);
  const char *fault = NULL;
  for (size_t v = 0; v < model->variables.count; v++) {
    if (!sample->values[v] || !lineage[model->variables.items[v].unknown]) continue;
    const size_t length = node_length(model, model->variables.items[v].value);
    for (size_t i = 0; !fault && i < length; i++) {
      const SqueezedTail tail = squeezed_tail(sample, excess, sample->values[v] + i, length);
      if (tail.side != 0) fault = test_tail(sample, v, i, tail, squeezed->name);
    }
  }
  return fault;
}

const char *find_cut_by_rounding(Arena *scratch, const Analysis *analysis,
                                 const ModelAnalysis *facts, const Replay *replay) {
  const size_t count = facts->model->variables.count;
  Sample sample = {scratch,
                   analysis,
                   facts->model,
                   replay,
                   0,
                   NEW(scratch, double *, count),
                   NEW(scratch, double *, count)};
  take_sample(&sample, facts);
  const char *fault = NULL;
  for (size_t v = 0; !fault && sample.count > FEWEST_SQUEEZED && v < count; v++)
    if (sample.densities[v]) fault = test_effects(&sample, v);
  return fault;
}
