// Lays out and fills the records: the quantities that vary, in order, then the log likelihoods.
#include "src/run/recorder.h"

#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "src/compile/sites.h"
#include "src/run/quantities.h"
#include "src/store/stored_moments.h"

#include <math.h>
#include <string.h>

enum { USUAL_SUBSET = 1000, SMALLEST_SUBSET = 200, SUBSET_VALUES = 100000000 };

// A series of no more values than this is stored even if it could be recomputed. That costs a few
// megabytes at most, and lets a script read it from the records.
enum { ALWAYS_STORED = 2000 };

// Data that are arrays have no rows, so a longer quantity is taken to have a value for each case.
enum { LONGEST_WITHOUT_ROWS = 100 };

void log_lik_read(State *state, const Variable *variable, const Index *places, double *out) {
  const bool joint = variable->pointwise == NO_NODE;
  const double whole = joint ? variable_log_density(state, variable) : 0;
  const double *values = joint ? &whole : state_value(state, variable->pointwise);
  for (size_t i = 0; i < log_lik_length(state_model(state), variable); i++)
    out[places ? places[i] : i] = values[i];
}

static void add_quantity(Arena *arena, Recorder *recorder, const Compiled *compiled,
                         const Quantity *quantity, TextList monitor) {
  Series series = quantity_series(quantity, quantity->hidden ? SERIES_HIDDEN : SERIES_REPORTED);
  series.count = quantity_varying_count(compiled->model, quantity);
  if (series.count == 0 || (quantity->hidden && quantity->variables.count == 0)) return;
  series.wide = series.wide || (!compiled->rows && series.count > LONGEST_WITHOUT_ROWS);
  if (quantity->data) {
    Index *missing = NEW(arena, Index, series.count);
    for (Index i = 0, found = 0; found < series.count; i++)
      if (isnan(quantity->data[i])) missing[found++] = i;
    series.elements = missing;
  }
  series.monitored = !quantity->hidden &&
                     (monitor.count > 0 ? text_list_has(monitor, quantity->name) : !series.wide);
  layout_add(arena, &recorder->layout, series);
  PUSH(arena, recorder->sources, quantity->node);
}

static void add_scores(Arena *arena, Recorder *recorder, const Compiled *compiled,
                       const Variable *variable) {
  Series series = variable_series(arena, compiled, variable, SERIES_HIDDEN,
                                  node_length(compiled->model, variable->value));
  series.name = scores_name(arena, series.name);
  layout_add(arena, &recorder->layout, series);
  PUSH(arena, recorder->sources, variable->scores);
}

static bool can_monitor(Arena *arena, Messages *messages, const Compiled *compiled,
                        const char *name) {
  const Quantity *quantity = quantity_named(compiled, name);
  if (!quantity || quantity->hidden) {
    report_error(messages, (Span){0}, "--monitor: %s", no_such_quantity(arena, compiled, name));
    return false;
  }
  if (quantity_varying_count(compiled->model, quantity) > 0) return true;
  report_error(messages, quantity->span,
               "--monitor names `%s`, which is %s and so has no draws; leave it out", name,
               quantity->data ? "observed" : "constant");
  return false;
}

const Recorder *recorder_new(Arena *arena, Messages *messages, const Compiled *compiled,
                             TextList monitor) {
  bool sound = true;
  for (size_t i = 0; i < monitor.count; i++)
    sound = can_monitor(arena, messages, compiled, monitor.items[i]) && sound;
  if (!sound) return NULL;

  const Model *model = compiled->model;
  Recorder *recorder = NEW(arena, Recorder, 1);
  for (size_t q = 0; q < compiled->quantities.count; q++)
    add_quantity(arena, recorder, compiled, &compiled->quantities.items[q], monitor);
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown != NO_NODE &&
        model->variables.items[v].law.kind == LAW_COPULA)
      add_scores(arena, recorder, compiled, &model->variables.items[v]);
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown == NO_NODE)
      layout_add(arena, &recorder->layout,
                 log_lik_series(arena, compiled, &model->variables.items[v]));
  return recorder;
}

static bool same_columns(Arena *arena, const Series *a, const Series *b) {
  bool same = strcmp(a->name, b->name) == 0 && a->count == b->count;
  for (size_t i = 0; same && i < a->count; i++) {
    Arena *scratch = arena_child(arena);
    same = series_element(a, i) == series_element(b, i) &&
           strcmp(series_element_name(scratch, a, i), series_element_name(scratch, b, i)) == 0;
    arena_free(scratch);
  }
  return same;
}

const Index *points_in_run(const Run *run, const Compiled *compiled) {
  Arena *arena = run->folder.arena;
  const Recorder *usual = recorder_new(arena, run->folder.messages, compiled, (TextList){0});
  return layout_match_points(arena, &usual->layout, &run->layout);
}

const Recorder *recorder_of_run(const Run *run, const Compiled *compiled) {
  Arena *arena = run->folder.arena;
  const Recorder *usual = recorder_new(arena, run->folder.messages, compiled, (TextList){0});
  const size_t count = usual->sources.count;
  Recorder *recorder = NEW(arena, Recorder, 1);
  recorder->layout = run->layout;
  recorder->points = layout_match_points(arena, &usual->layout, &run->layout);
  for (size_t s = 0, at = 0; s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    if (series_is_log_lik(series) && recorder->points) continue;
    const size_t end = at + count;
    while (at < end && !same_columns(arena, series, &usual->layout.series.items[at % count]))
      at++;
    if (at == end || series_is_log_lik(series)) {
      report_error(run->folder.messages, span_in_file(run->folder.path, 0),
                   "this run, by tgmc %s, holds `%s` in a form that its model no longer gives; "
                   "resume it with that version",
                   run->manifest.version, series->name);
      return NULL;
    }
    PUSH(arena, recorder->sources, usual->sources.items[at++ % count]);
  }
  return recorder;
}

const Recorder *recorder_without_log_lik(Arena *arena, const Recorder *recorder) {
  Recorder *rest = COPY(arena, Recorder, recorder, 1);
  rest->layout = layout_of(arena, recorder->layout.series.items, recorder->sources.count);
  return rest;
}

// By node: whether it depends on something that is computed whole, such as a factorisation, or on
// an unknown that its stored values give back only roughly and at some cost.
static const bool *dear_to_recompute(Arena *arena, const Model *model) {
  bool *dear = NEW(arena, bool, model->nodes.count);
  for (NodeId id = 1; id < model->nodes.count; id++)
    dear[id] = !node_properties(model_node(model, id))->divisible;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Law *law = &model->variables.items[v].law;
    if (law->kind == LAW_COPULA || (law->kind == LAW_MULTIVARIATE && law->multivariate->transform))
      dear[model->variables.items[v].unknown] = true;
  }
  mark_descendants(model, dear);
  dear[NO_NODE] = true; // as is the log likelihood of values that are tied
  return dear;
}

const Recorder *recorder_recomputing(Arena *arena, const Recorder *recorder,
                                     const Compiled *compiled) {
  const Model *model = compiled->model;
  const bool *dear = dear_to_recompute(arena, model);
  size_t unknowns = 0;
  bool dear_log_lik = false;
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown != NO_NODE)
      unknowns += node_length(model, variable->value);
    else
      dear_log_lik = dear_log_lik || dear[variable->pointwise];
  }
  const size_t longest = unknowns > ALWAYS_STORED ? unknowns : ALWAYS_STORED;
  const DrawLayout *layout = &recorder->layout;
  Series *all = COPY(arena, Series, layout->series.items, layout->series.count);
  for (size_t s = 0; s < layout->series.count; s++) {
    Series *series = &all[s];
    if (series_is_log_lik(series))
      series->recomputed = layout->points > longest && !dear_log_lik;
    else if (series->role == SERIES_REPORTED && !series->monitored && series->count > longest)
      series->recomputed = !dear[recorder->sources.items[s]] &&
                           quantity_named(compiled, series->name)->variables.count == 0;
  }
  Recorder *lean = COPY(arena, Recorder, recorder, 1);
  lean->layout = layout_of(arena, all, layout->series.count);
  return lean;
}

static void read_points(const Recorder *recorder, State *state, double *out) {
  const Model *model = state_model(state);
  for (size_t v = 0, point = 0; point < recorder->layout.points; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown != NO_NODE) continue;
    if (recorder->points)
      log_lik_read(state, variable, recorder->points + point, out);
    else
      log_lik_read(state, variable, NULL, out + point);
    point += log_lik_length(model, variable);
  }
}

static void read_series(const Recorder *recorder, size_t s, State *state, double *out) {
  const Series *series = &recorder->layout.series.items[s];
  const double *values = state_value(state, recorder->sources.items[s]);
  // A copula's scores are those of its unobserved values alone, and so in the series' own order.
  const bool in_order =
      node_length(state_model(state), recorder->sources.items[s]) == series->count;
  if (in_order || !series->elements)
    vector_copy(series->count, values, out);
  else
    vector_gather(series->count, values, series->elements, out);
}

void recorder_read(const Recorder *recorder, DrawSet set, State *state, double *out) {
  const DrawLayout *layout = &recorder->layout;
  for (size_t s = 0; s < recorder->sources.count; s++) {
    const Series *series = &layout->series.items[s];
    if (set == SET_SUBSET ? !series->recomputed : series->monitored)
      read_series(recorder, s, state, out + series->column[set]);
  }
  if (set == SET_SUBSET && layout_stores_log_lik(layout))
    read_points(recorder, state, out + layout_first_point(layout));
}

void recorder_read_for_moments(const Recorder *recorder, State *state, double *out) {
  for (size_t s = 0; s < recorder->sources.count; s++) {
    if (!series_has_moments(&recorder->layout.series.items[s])) continue;
    read_series(recorder, s, state, out);
    out += recorder->layout.series.items[s].count;
  }
}

size_t recorder_default_subset(const Recorder *recorder) {
  const size_t columns = recorder->layout.width[SET_SUBSET] + recorder->layout.recomputed;
  const size_t affordable = SUBSET_VALUES / (columns + 1) / 100 * 100;
  if (affordable > USUAL_SUBSET) return USUAL_SUBSET;
  return affordable > SMALLEST_SUBSET ? affordable : SMALLEST_SUBSET;
}
