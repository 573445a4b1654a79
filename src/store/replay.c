// Restores states from draws, which are on the user's scale and so outlive changes in the compiler.
#include "src/store/replay.h"

#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "src/compile/sites.h"

#include <string.h>

struct Replay {
  const Model *model;
  Draws draws;
  size_t width;         // without the log likelihoods
  const Index **column; // by variable: that of each of its values, or NULL if it is observed
  bool *scored;         // by variable: those columns are a copula's normal scores
};

const Compiled *run_compile(const Run *run) {
  Inputs *inputs = run_inputs(run);
  const CompileOptions options = {.model_path = run->manifest.model,
                                  .data_paths = run->manifest.data.items,
                                  .data_count = run->manifest.data.count,
                                  .ignore_observations = run->manifest.options.prior};
  return inputs ? compile(inputs, &options) : NULL;
}

const Compiled *run_compile_quietly(const Run *run) {
  if (run->compiled) return run->compiled;
  Run quiet = *run;
  quiet.folder.messages = messages_new(run->folder.arena);
  return run_compile(&quiet);
}

static bool same_axis(const Axis *a, const Axis *b) {
  if (a->length != b->length || !a->labels != !b->labels) return false;
  for (size_t i = 0; a->labels && i < a->length; i++)
    if (strcmp(a->labels[i], b->labels[i]) != 0) return false;
  return true;
}

static bool holds(const Series *series, const Quantity *quantity) {
  if (series_is_log_lik(series) || strcmp(series->name, quantity->name) != 0 ||
      series->axis_count != quantity->axis_count)
    return false;
  for (size_t k = 0; k < series->axis_count; k++)
    if (!same_axis(&series->axes[k], &quantity->axes[k])) return false;
  return true;
}

// The column of each of the quantity's elements, or NO_INDEX where none was stored.
static const Index *quantity_columns(const Run *run, const Model *model, const Quantity *quantity) {
  const size_t length = node_length(model, quantity->node);
  Index *columns = NEW(run->folder.arena, Index, length);
  for (size_t i = 0; i < length; i++)
    columns[i] = NO_INDEX;
  for (size_t s = 0; s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    if (!holds(series, quantity)) continue;
    for (size_t i = 0; i < series->count; i++)
      columns[series_element(series, i)] = (Index)(series->column[SET_SUBSET] + i);
  }
  return columns;
}

static const Index *variable_columns(const Run *run, const Compiled *compiled,
                                     const Variable *variable, const Index *of_quantity) {
  Arena *arena = run->folder.arena;
  const size_t length = node_length(compiled->model, variable->value);
  Index *columns = NEW(arena, Index, length);
  for (size_t i = 0; i < length; i++) {
    const Index position = variable_position(compiled, variable, i);
    columns[i] = of_quantity[position];
    if (columns[i] != NO_INDEX) continue;
    report_error(run->folder.messages, variable_site(compiled, variable)->span,
                 "%s, written by tgmc %s, has no draws of `%s`; run the model again",
                 run->folder.path, run->manifest.version,
                 quantity_element_name(arena, variable_quantity(compiled, variable), position));
    return NULL;
  }
  return columns;
}

// NULL unless the run has them all. Version 0.3.0 stored wrong scores for the missing part of an
// observed copula, and a resumed run may hold its draws, so that part is restored from its values.
static const Index *score_columns(const Run *run, const Compiled *compiled,
                                  const Variable *copula) {
  if (copula->element) return NULL;
  Quantity scores = *variable_quantity(compiled, copula);
  scores.name = scores_name(run->folder.arena, scores.name);
  const Index *of_quantity = quantity_columns(run, compiled->model, &scores);
  const size_t length = node_length(compiled->model, copula->value);
  for (size_t i = 0; i < length; i++)
    if (of_quantity[variable_position(compiled, copula, i)] == NO_INDEX) return NULL;
  return variable_columns(run, compiled, copula, of_quantity);
}

static bool set_scores(State *state, const Variable *copula, const double *scores) {
  const double *log_sd = state_value(state, copula->log_sd);
  const size_t step = node_length(state_model(state), copula->log_sd) > 1;
  const size_t length = node_length(state_model(state), copula->unknown);
  double *field = state_edit(state, copula->unknown);
  for (size_t i = 0; i < length; i++)
    field[i] = scores[i] * exp(log_sd[i * step]);
  return vector_is_finite(length, field);
}

const Replay *replay_new(const Run *run, const Compiled *compiled) {
  Arena *arena = run->folder.arena;
  const Model *model = compiled->model;
  const Replay replay = {.model = model,
                         .draws = run_draws(run, SET_SUBSET),
                         .width = run->layout.width[SET_SUBSET] - run->layout.points,
                         .column = NEW(arena, const Index *, model->variables.count),
                         .scored = NEW(arena, bool, model->variables.count)};
  const Index **of_quantity = NEW(arena, const Index *, compiled->quantities.count);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown == NO_NODE) continue;
    if (variable->law.kind == LAW_COPULA) replay.column[v] = score_columns(run, compiled, variable);
    if ((replay.scored[v] = replay.column[v] != NULL)) continue;
    const Index q = variable_site(compiled, variable)->quantity;
    if (!of_quantity[q])
      of_quantity[q] = quantity_columns(run, model, &compiled->quantities.items[q]);
    replay.column[v] = variable_columns(run, compiled, variable, of_quantity[q]);
    if (!replay.column[v]) return NULL;
  }
  return COPY(arena, Replay, &replay, 1);
}

const Index *replay_columns(const Replay *replay, size_t variable) {
  return replay->column[variable];
}

size_t replay_count(const Replay *replay) {
  return replay->draws.chains * replay->draws.length;
}

bool replay_restore(const Replay *replay, Arena *arena, size_t draw, State *state) {
  Arena *scratch = arena_child(arena);
  double *record = NEW(scratch, double, replay->width);
  double *values = NEW(scratch, double, replay->width);
  const Draws *draws = &replay->draws;
  const Window window = {draw % draws->length, 1, 0, replay->width};
  bool restored = !records_read(scratch, &draws->files[draw / draws->length], window, record, 0, 1);
  for (size_t v = 0; restored && v < replay->model->variables.count; v++) {
    const Variable *variable = &replay->model->variables.items[v];
    if (!replay->column[v]) continue;
    for (size_t i = 0; i < node_length(replay->model, variable->value); i++)
      values[i] = record[replay->column[v][i]];
    restored = (replay->scored[v] ? set_scores : variable_set)(state, variable, values);
  }
  arena_free(scratch);
  return restored;
}
