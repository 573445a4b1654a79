// The log score is the log of the mean density over the draws. The rest come from one replicate at
// each draw, and so need nothing of a law but that it can be drawn from.
#include "src/compare/cv/fold_scores.h"

#include "runtime/assess/integrated.h"
#include "runtime/assess/joint_normal.h"
#include "runtime/assess/margin.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/special.h"
#include "runtime/math/vector.h"
#include "runtime/stats/moments.h"
#include "runtime/stats/sort.h"
#include "runtime/stats/summary.h"

enum { MOST_INTEGRATED_DRAWS = 500 };
// A plain mean of densities that is less sure than this is tried again by integration.
static const double wanted_mcse = 0.1;

// The logs of a sum of densities, and of the sum of their squares.
typedef struct DensitySum {
  double log_sum, log_squares, draws;
} DensitySum;

static DensitySum *sums_new(Arena *arena, size_t count) {
  DensitySum *sums = NEW(arena, DensitySum, count);
  for (size_t k = 0; k < count; k++)
    sums[k] = (DensitySum){-INFINITY, -INFINITY, 0};
  return sums;
}

// A law that is invalid at a draw has a density of zero.
static void add_density(DensitySum *sum, double log_density) {
  sum->draws++;
  if (!(log_density > -INFINITY)) return;
  sum->log_sum = log_add(sum->log_sum, log_density);
  sum->log_squares = log_add(sum->log_squares, 2 * log_density);
}

// Keeps the surer of this estimate and the point's. The draws are thinned, and taken as
// independent.
static void offer_log_score(CvPoint *point, DensitySum sum) {
  const bool possible = sum.log_sum > -INFINITY;
  const double mcse =
      possible ? sqrt(fmax(0, exp(sum.log_squares - 2 * sum.log_sum) - 1 / sum.draws)) : INFINITY;
  if (mcse >= point->numbers[CV_MCSE]) return;
  point->numbers[CV_LOG_SCORE] = possible ? sum.log_sum - log(sum.draws) : -INFINITY;
  point->numbers[CV_MCSE] = mcse;
}

// The held-out values of one variable.
typedef struct HeldOut {
  const Variable *variable;
  ScoringKind kind;
  IndexList elements;
  size_t first; // among the fold's observations
  JointNormal *joint;
  double *means, *draws; // of the whole variable, unless it is univariate
} HeldOut;
typedef LIST(HeldOut) HeldOutList;

static HeldOutList group_by_variable(State *state, const CvObservation *observations,
                                     size_t count) {
  Arena *arena = state_arena(state);
  const Model *model = state_model(state);
  HeldOutList list = {0};
  for (size_t k = 0; k < count; k++) {
    const CvObservation *x = &observations[k];
    if (k == 0 || x->variable != x[-1].variable)
      PUSH(arena, list, {&model->variables.items[x->variable], x->kind, .first = k});
    PUSH(arena, list.items[list.count - 1].elements, x->element);
  }
  for (HeldOut *held = list.items; held < list.items + list.count; held++) {
    const size_t length = node_length(model, held->variable->value);
    if (held->kind == SCORED_CONDITIONAL)
      held->joint = joint_normal_new(state, held->variable, &held->elements);
    held->means = NEW(arena, double, length);
    held->draws = NEW(arena, double, length);
  }
  return list;
}

// One by one, which spares the densities of all the other folds.
static void forecast_margins(State *state, const HeldOut *held, gsl_rng *rng, PointForecast *out) {
  const double *data = state_value(state, held->variable->value);
  for (size_t k = 0; k < held->elements.count; k++) {
    const Index i = held->elements.items[k];
    double parameters[MAX_PARAMETERS];
    const Truncated law = law_margin_at(state, &held->variable->law, i, parameters);
    const double draw = truncated_draw(&law, rng);
    const bool is_cut = isfinite(law.lower) || isfinite(law.upper); // its mean is then an integral
    out[k] = (PointForecast){margin_log_density(&law, data[i]),
                             is_cut ? draw : truncated_mean(&law), draw};
  }
}

// Categories and vectors; and bounds, which have a probability and no replicates.
static void forecast_whole(State *state, const HeldOut *held, gsl_rng *rng, PointForecast *out) {
  const bool drawn = variable_replicate(state, held->variable, rng, held->draws);
  if (drawn) variable_expectation(state, held->variable, held->means);
  const double *log_density = state_value(state, held->variable->pointwise);
  for (size_t k = 0; k < held->elements.count; k++) {
    const Index i = held->elements.items[k];
    out[k] = (PointForecast){log_density[held->kind == SCORED_AS_VECTOR ? 0 : i],
                             drawn ? held->means[i] : NAN, drawn ? held->draws[i] : NAN};
  }
}

static void forecast(State *state, const HeldOut *held, gsl_rng *rng, PointForecast *out) {
  if (held->joint) {
    if (joint_normal_forecast(held->joint, rng, out)) return;
    for (size_t k = 0; k < held->elements.count; k++)
      out[k] = (PointForecast){NAN, NAN, NAN};
  } else if (held->variable->law.kind == LAW_UNIVARIATE && !held->variable->implicit) {
    forecast_margins(state, held, rng, out);
  } else {
    forecast_whole(state, held, rng, out);
  }
}

// CRPS = E|X - y| - E|X - X'| / 2, where the second mean is over distinct draws. Coverage is that
// of the PIT, spread evenly over any step at y (Czado, Gneiting and Held 2009).
static void score_replicates(const double *sorted, size_t count, double *numbers) {
  const double n = (double)count, y = numbers[CV_OBSERVED];
  double below = 0, tied = 0, distance = 0, spread = 0;
  for (size_t s = 0; s < count; s++) {
    below += sorted[s] < y;
    tied += sorted[s] == y;
    distance += fabs(sorted[s] - y);
    spread += (2 * (double)s + 1 - n) * (sorted[s] - y);
  }
  numbers[CV_SD] = sqrt(sample_variance(sorted, count, sample_mean(sorted, count)));
  numbers[CV_LOW] = sorted_quantile(sorted, count, 0.025);
  numbers[CV_MEDIAN] = sorted_quantile(sorted, count, 0.5);
  numbers[CV_HIGH] = sorted_quantile(sorted, count, 0.975);
  numbers[CV_CRPS] = distance / n - spread / (n * (n - 1));
  numbers[CV_PIT] = (below + tied / 2) / n;
  const double from = below / n, to = (below + tied) / n;
  numbers[CV_COVERED] = tied > 0 ? fmax(0, fmin(to, 0.975) - fmax(from, 0.025)) / (to - from)
                                 : y >= numbers[CV_LOW] && y <= numbers[CV_HIGH];
}

// One observation's forecasts, at the draws where its law is valid.
typedef struct Replicates {
  double *values, sum_of_means;
  size_t count;
} Replicates;

static void summarise_replicates(Arena *arena, const Replicates *all, size_t count, size_t draws,
                                 CvPoint *points) {
  Sorter *sorter = sorter_new(arena, draws);
  double *sorted = NEW(arena, double, draws);
  Index *order = NEW(arena, Index, draws);
  for (size_t k = 0; k < count; k++) {
    if (all[k].count < 2) continue;
    sort_doubles(sorter, all[k].values, all[k].count, sorted, order);
    points[k].numbers[CV_MEAN] = all[k].sum_of_means / (double)all[k].count;
    score_replicates(sorted, all[k].count, points[k].numbers);
  }
}

// The part of `own` that is held out, as `points` and as positions in `held`. A held-out
// observation has had no say in the draws, and so has none in a sum-to-zero field's shift.
static OwnLatent own_in_fold(Arena *arena, const Model *model, OwnLatent own, const HeldOut *held,
                             IndexList *members) {
  const size_t length = node_length(model, own.observed->pointwise);
  Index *reads = COPY(arena, Index, own.reads, length), *owned = NEW(arena, Index, length);
  for (size_t j = 0; j < own.point.count; j++)
    owned[own.point.items[j]] = own.element.items[j] + 1;
  OwnLatent part = {own.observed, own.latent, .reads = reads};
  for (Index k = 0; k < held->elements.count; k++) {
    const Index i = held->elements.items[k];
    reads[i] = NO_INDEX;
    if (!owned[i]) continue;
    PUSH(arena, part.point, i);
    PUSH(arena, part.element, owned[i] - 1);
    PUSH(arena, *members, k);
  }
  return part;
}

// Where an observation is precise and its own latent value is not, few draws of that value come
// near it. Integrating the value against its prior given the rest estimates the same density.
static void integrate_own_value(const Training *training, State *state, OwnLatent whole,
                                const HeldOut *held, gsl_rng *rng, CvPoint *points) {
  Arena *arena = state_arena(state);
  IndexList members = {0};
  const OwnLatent own = own_in_fold(arena, state_model(state), whole, held, &members);
  if (members.count == 0) return;
  Integration *integration = integration_new(&own, state);
  DensitySum *sums = sums_new(arena, members.count);
  double *log_lik = NEW(arena, double, node_length(state_model(state), own.observed->pointwise));
  const size_t draws =
      training->draws < MOST_INTEGRATED_DRAWS ? training->draws : MOST_INTEGRATED_DRAWS;
  size_t unsettled = 0;
  for (size_t s = 0; s < draws; s++) {
    if (!training_restore(training, s * training->draws / draws, rng, state)) continue;
    unsettled += integrated_log_lik(integration, log_lik);
    for (size_t j = 0; j < members.count; j++)
      add_density(&sums[j], log_lik[own.point.items[j]]);
  }
  if ((double)unsettled > TOLERATED_UNSETTLED * (double)(draws * members.count)) return;
  for (size_t j = 0; j < members.count; j++)
    offer_log_score(&points[held->first + members.items[j]], sums[j]);
}

static bool is_unsure(const HeldOut *held, const CvPoint *points) {
  for (size_t k = 0; held->kind == SCORED_APART && k < held->elements.count; k++)
    if (points[held->first + k].numbers[CV_MCSE] > wanted_mcse) return true;
  return false;
}

static void steady_log_scores(const Training *training, State *state, HeldOutList list,
                              gsl_rng *rng, CvPoint *points) {
  Arena *arena = state_arena(state);
  const Model *model = state_model(state);
  const ModelAnalysis *analysis = NULL;
  for (const HeldOut *held = list.items; held < list.items + list.count; held++) {
    if (!is_unsure(held, points)) continue;
    if (!analysis) analysis = analysis_new(arena, model, NEW(arena, bool, model->variables.count));
    const OwnLatentList candidates = own_latents(arena, analysis, held->variable);
    for (size_t c = 0; c < candidates.count && is_unsure(held, points); c++)
      if (!candidates.items[c].obstacle)
        integrate_own_value(training, state, candidates.items[c], held, rng, points);
  }
}

void score_fold(Arena *arena, const Training *training, const CvObservation *observations,
                size_t count, gsl_rng *rng, CvPoint *points) {
  State *state = state_new(arena, training->whole->model);
  const HeldOutList list = group_by_variable(state, observations, count);
  PointForecast *current = NEW(arena, PointForecast, count);
  DensitySum *sums = sums_new(arena, count);
  Replicates *replicates = NEW(arena, Replicates, count);
  for (size_t k = 0; k < count; k++) {
    replicates[k].values = NEW(arena, double, training->draws);
    vector_fill(CV_COLUMNS - CV_MEAN, NAN, points[k].numbers + CV_MEAN);
  }
  for (size_t s = 0; s < training->draws; s++) {
    if (!training_restore(training, s, rng, state)) continue;
    for (const HeldOut *held = list.items; held < list.items + list.count; held++)
      forecast(state, held, rng, current + held->first);
    for (size_t k = 0; k < count; k++) {
      add_density(&sums[k], current[k].log_density);
      if (isnan(current[k].draw)) continue;
      replicates[k].values[replicates[k].count++] = current[k].draw;
      replicates[k].sum_of_means += current[k].mean;
    }
  }
  summarise_replicates(arena, replicates, count, training->draws, points);
  for (const HeldOut *held = list.items; held < list.items + list.count; held++)
    for (size_t k = 0; k < (held->kind == SCORED_AS_VECTOR ? 1 : held->elements.count); k++)
      offer_log_score(&points[held->first + k], sums[held->first + k]);
  steady_log_scores(training, state, list, rng, points);
}
