// Finds the reported values that tell modes apart, and any prior that the data are at odds with.
#include "src/run/mode_record.h"

#include "runtime/math/running_moments.h"
#include "src/compile/sites.h"
#include "src/run/quantities.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

enum { SHOWN_MARKS = 3 };

// In sds, summed over the two modes.
static const double telling_gap = 2;
// A prior is at odds with a value this far out in normal scores, if its density has also fallen as
// a normal's would have: the end of a uniform prior is no surprise.
static const double surprising_score = 4;
// In log likelihood.
static const double better_fit = 10;

typedef LIST(ModeMark) MarkList;

static RunningMoments moments_of_records(Arena *arena, const Recorder *recorder,
                                         const PosteriorMode *mode, State *state) {
  RunningMoments moments = running_new(arena, recorder->layout.width[SET_SUBSET]);
  double *record = NEW(arena, double, moments.size);
  Tape *tape = tape_new(mode->draws.joint, state);
  for (size_t d = 0; d < mode->draws.length; d++) {
    tape_write(tape, posterior_point(&mode->draws, d));
    recorder_read(recorder, SET_SUBSET, state, record);
    running_add(&moments, record);
  }
  return moments;
}

// Every element of the short series that are sampled.
static MarkList candidate_marks(Arena *arena, const Compiled *compiled, const Recorder *recorder,
                                const Modes *modes) {
  Arena *scratch = arena_child(arena);
  State *state = state_new(scratch, compiled->model);
  RunningMoments *moments = NEW(scratch, RunningMoments, modes->kept);
  for (size_t m = 0; m < modes->kept; m++)
    moments[m] = moments_of_records(scratch, recorder, &modes->found.items[m], state);
  MarkList marks = {0};
  for (size_t s = 0; s < recorder->layout.series.count; s++) {
    const Series *series = &recorder->layout.series.items[s];
    const Quantity *quantity = quantity_named(compiled, series->name);
    if (series->role != SERIES_REPORTED || series->count > SHORT_VARIABLE || !quantity ||
        !quantity_is_sampled(compiled->model, quantity))
      continue;
    for (size_t i = 0; i < series->count; i++) {
      double *mean = NEW(arena, double, modes->kept), *sd = NEW(arena, double, modes->kept);
      double sum = 0;
      for (size_t m = 0; m < modes->kept; m++) {
        mean[m] = moments[m].mean[series->column[SET_SUBSET] + i];
        sd[m] = sqrt(running_variance(&moments[m], series->column[SET_SUBSET] + i));
        sum += mean[m] + sd[m];
      }
      if (isfinite(sum)) PUSH(arena, marks, {series->name, i, mean, sd});
    }
  }
  arena_free(scratch);
  return marks;
}

// Capped, so that among values that part two modes cleanly the first in the model is preferred.
static double gap_between(const ModeMark *mark, size_t a, size_t b) {
  const double gap = fabs(mark->mean[a] - mark->mean[b]) / (mark->sd[a] + mark->sd[b]);
  return isnan(gap) ? 0 : fmin(gap, 20);
}

static size_t widest_gap(const ModeMark *marks, size_t count, size_t a, size_t b) {
  size_t widest = 0;
  for (size_t k = 1; k < count; k++)
    if (gap_between(&marks[k], a, b) > gap_between(&marks[widest], a, b)) widest = k;
  return widest;
}

static bool take_mark(Arena *arena, StoredModes *stored, MarkList *left, size_t a, size_t b) {
  if (left->count == 0 || stored->marks.count == MOST_MARKS) return false;
  const size_t k = widest_gap(left->items, left->count, a, b);
  if (gap_between(&left->items[k], a, b) < telling_gap) return false;
  PUSH(arena, stored->marks, left->items[k]);
  for (size_t later = k + 1; later < left->count; later++)
    left->items[later - 1] = left->items[later];
  left->count--;
  return true;
}

// One for each pair of modes that those before it do not part, and then a few to describe them by.
static void choose_marks(Arena *arena, StoredModes *stored, MarkList left) {
  for (size_t b = 1; b < stored->count; b++)
    for (size_t a = 0; a < b; a++) {
      const ModeMark *taken = stored->marks.items;
      if (!taken ||
          gap_between(&taken[widest_gap(taken, stored->marks.count, a, b)], a, b) < telling_gap)
        (void)take_mark(arena, stored, &left, a, b);
    }
  while (stored->marks.count < SHOWN_MARKS && take_mark(arena, stored, &left, 0, 1)) {
  }
}

// Relabellings and mirror images have one mass, one height and one fit, and the same sds in another
// order.
static bool are_symmetric(Arena *arena, const Modes *modes, const PosteriorMode *a,
                          const PosteriorMode *b) {
  const size_t n = modes->features.count;
  double *sds_a = COPY(arena, double, a->region.sd, n),
         *sds_b = COPY(arena, double, b->region.sd, n);
  gsl_sort(sds_a, 1, n);
  gsl_sort(sds_b, 1, n);
  for (size_t k = 0; k < n; k++)
    if (fabs(log(sds_a[k] / sds_b[k])) > log(4)) return false;
  const double noise = 1 + (a->region.sd[n] + b->region.sd[n]) / 2;
  return fabs(a->log_mass - b->log_mass) < fmin(a->log_mass_error + b->log_mass_error, 3) &&
         fabs(a->region.mean[n] - b->region.mean[n]) < noise &&
         fabs(a->log_likelihood - b->log_likelihood) < noise;
}

static PriorConflict conflict_at(Arena *arena, const Compiled *compiled, const Modes *modes,
                                 const PosteriorMode *mode) {
  const Model *model = compiled->model;
  Arena *scratch = arena_child(arena);
  State *state = state_new(scratch, model);
  for (size_t k = 0; k < modes->features.count; k++)
    state_edit(state, modes->features.items[k].node)[modes->features.items[k].element] =
        mode->region.mean[k];
  PriorConflict worst = {0};
  double furthest = surprising_score * surprising_score / 2;
  for (size_t k = 0; k < modes->features.count; k++) {
    const NodeElement feature = modes->features.items[k];
    const Variable *variable = unknown_variable(model, feature.node);
    if (variable->law.kind != LAW_UNIVARIATE || variable_has_atoms(variable) ||
        !variable_has_fixed_prior(model, variable) || variable->law.distribution->improper)
      continue;
    double parameters[MAX_PARAMETERS];
    const Truncated prior =
        law_constant_margin_at(model, &variable->law, feature.element, parameters);
    const double value = state_value(state, variable->value)[feature.element];
    const double median = truncated_from_score(&prior, 0),
                 score = truncated_to_score(&prior, value);
    const double fall = distribution_log_density(prior.distribution, median, parameters) -
                        distribution_log_density(prior.distribution, value, parameters);
    if (!(fall > furthest && score * score / 2 > furthest) || !isfinite(value + median)) continue;
    furthest = fmin(fall, score * score / 2);
    worst = (PriorConflict){variable_quantity(compiled, variable)->name, value, median, false};
  }
  arena_free(scratch);
  return worst;
}

static PriorConflict find_conflict(Arena *arena, const Compiled *compiled, const Modes *modes) {
  const PosteriorMode *found = modes->found.items;
  PriorConflict conflict = conflict_at(arena, compiled, modes, found);
  for (size_t m = 1; m < modes->found.count && !conflict.name; m++) {
    if (found[m].log_likelihood < found[0].log_likelihood + better_fit) continue;
    conflict = conflict_at(arena, compiled, modes, &found[m]);
    conflict.is_overruled = true;
  }
  return conflict;
}

StoredModes record_modes(Arena *arena, const Compiled *compiled, const Recorder *recorder,
                         const Modes *modes) {
  if (modes->found.count == 0) return (StoredModes){0};
  const PosteriorMode *found = modes->found.items;
  double *shares = NEW(arena, double, modes->kept);
  StoredModes stored = {modes->starts,    modes->kept,
                        modes->major,     modes->unfinished,
                        .shares = shares, .conflict = find_conflict(arena, compiled, modes)};
  for (size_t m = 0; m < modes->kept; m++) {
    shares[m] = modes->kept > 1 ? found[m].share : 1;
    stored.symmetric |= m > 0 && are_symmetric(arena, modes, found, &found[m]);
  }
  if (modes->kept > 1)
    choose_marks(arena, &stored, candidate_marks(arena, compiled, recorder, modes));
  return stored;
}
