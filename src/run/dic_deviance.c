// Scores the data at the arguments' means, by making those the constants of a second model.
#include "src/run/dic_deviance.h"

#include "runtime/dag/build.h"
#include "runtime/dag/random_variable.h"
#include "runtime/math/vector.h"
#include "src/run/recorder.h"
#include "src/store/replay.h"

#include <math.h>

enum { LAW_INPUTS = MAX_PARAMETERS + 4 };

struct ArgumentSums {
  const Model *model;
  IndexList nodes; // in order of variable, then of law_input
  size_t length, draws;
  double *values; // the nodes end to end
};

static NodeId *law_input(Law *law, size_t which) {
  NodeId *const others[] = {&law->lower, &law->upper, &law->theta, &law->sd};
  return which < MAX_PARAMETERS ? &law->arguments[which] : others[which - MAX_PARAMETERS];
}

ArgumentSums *argument_sums_new(Arena *arena, const Model *model) {
  ArgumentSums *sums = NEW(arena, ArgumentSums, 1);
  sums->model = model;
  for (size_t v = 0; v < model->variables.count; v++) {
    if (model->variables.items[v].unknown != NO_NODE) continue;
    Law law = model->variables.items[v].law;
    for (size_t k = 0; k < LAW_INPUTS; k++) {
      const NodeId node = *law_input(&law, k);
      if (node == NO_NODE || node_constant(model, node)) continue;
      PUSH(arena, sums->nodes, node);
      sums->length += node_length(model, node);
    }
  }
  sums->values = NEW(arena, double, sums->length);
  return sums;
}

ArgumentSums *argument_sums_none(Arena *arena) {
  return NEW(arena, ArgumentSums, 1);
}

void argument_sums_add(ArgumentSums *sums, State *state) {
  double *sum = sums->values;
  for (size_t k = 0; k < sums->nodes.count; k++) {
    const double *values = state_value(state, sums->nodes.items[k]);
    const size_t length = node_length(sums->model, sums->nodes.items[k]);
    vector_add_scaled(length, 1, values, sum);
    sum += length;
  }
  sums->draws++;
}

void argument_sums_merge(ArgumentSums *sums, const ArgumentSums *more) {
  for (size_t i = 0; i < sums->length; i++)
    sums->values[i] += more->values[i];
  sums->draws += more->draws;
}

void argument_sums_clear(ArgumentSums *sums) {
  vector_fill(sums->length, 0, sums->values);
  sums->draws = 0;
}

void argument_sums_archive(ArgumentSums *sums, Archive *archive) {
  archive_doubles(archive, sums->length, sums->values);
  ARCHIVE(archive, sums->draws);
}

size_t argument_sums_draws(const ArgumentSums *sums) {
  return sums->draws;
}

// Takes the means of its arguments from *means, and moves that past them.
static void score_at_means(Arena *arena, const Model *model, const Variable *variable,
                           const double **means, double *out) {
  Model *fixed = model_new(arena);
  RandomStatement statement = {.name = variable->name,
                               .law = variable->law,
                               .length = node_length(model, variable->value),
                               .data = node_constant(model, variable->value)};
  for (size_t k = 0; k < LAW_INPUTS; k++) {
    NodeId *input = law_input(&statement.law, k);
    if (*input == NO_NODE) continue;
    const size_t length = node_length(model, *input);
    const double *constant = node_constant(model, *input);
    *input = build_constant(fixed, constant ? constant : *means, length);
    if (!constant) *means += length;
  }
  for (size_t i = 0; i < log_lik_length(model, variable); i++)
    out[i] = NAN;
  // The density of a joint law that is partly observed is of its missing values too.
  const bool partial = variable->element && variable->pointwise == NO_NODE;
  if (partial || !statement.data || random_statement_obstacle(fixed, &statement)) return;
  (void)build_random(fixed, &statement);
  const Variable *twin = &fixed->variables.items[fixed->variables.count - 1];
  if (log_lik_length(fixed, twin) == log_lik_length(model, variable))
    log_lik_read(state_new(arena, fixed), twin, NULL, out);
}

const double *log_lik_at_means(Arena *arena, const ArgumentSums *sums, const Index *points) {
  const Model *model = sums->model;
  double *all_means = NEW(arena, double, sums->length);
  for (size_t i = 0; i < sums->length; i++)
    all_means[i] = sums->values[i] / (double)sums->draws;
  const double *means = all_means;
  double *log_lik = NULL;
  size_t count = 0;
  for (size_t v = 0, capacity = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (variable->unknown != NO_NODE) continue;
    const size_t length = log_lik_length(model, variable);
    log_lik = arena_reserve(arena, log_lik, &capacity, count + length, sizeof *log_lik);
    Arena *scratch = arena_child(arena);
    score_at_means(scratch, model, variable, &means, log_lik + count);
    arena_free(scratch);
    count += length;
  }
  if (!points || count == 0) return log_lik;
  double *placed = NEW(arena, double, count);
  vector_scatter_add(count, log_lik, points, placed);
  return placed;
}

static const double *stored_at_means(const Run *run) {
  Arena *arena = run->folder.arena;
  const size_t points = run->layout.points;
  if (points == 0 || run->at_means.count == 0) return NULL;
  double *values = NEW(arena, double, points);
  return records_read(arena, &run->at_means, (Window){0, 1, 0, points}, values, 0, 1) ? NULL
                                                                                      : values;
}

const double *at_means_of_replay(const Run *run, const Model *model, const Replay *replay,
                                 const Index *points) {
  const double *stored = stored_at_means(run);
  if (stored) return stored;
  Arena *scratch = arena_child(run->folder.arena);
  State *state = state_new(scratch, model);
  ArgumentSums *sums = argument_sums_new(scratch, model);
  bool *nodes = NEW(scratch, bool, model->nodes.count);
  for (size_t k = 0; k < sums->nodes.count; k++)
    nodes[sums->nodes.items[k]] = true;
  Restorer *restorer = restorer_new(scratch, replay, SET_SUBSET, nodes);
  while (sums->draws < replay_count(replay) && !restorer_restore(restorer, sums->draws, state))
    argument_sums_add(sums, state);
  const bool summed = sums->draws > 0 && sums->draws == replay_count(replay);
  const double *at_means = summed ? log_lik_at_means(run->folder.arena, sums, points) : NULL;
  arena_free(scratch);
  return at_means;
}

const double *at_means_of_run(const Run *run) {
  const double *stored = stored_at_means(run);
  if (stored || run->layout.points == 0) return stored;
  Run quiet = *run;
  quiet.folder.messages = messages_new(run->folder.arena);
  const Compiled *compiled = run_compile_quietly(run);
  const Replay *replay = compiled ? replay_new(&quiet, compiled) : NULL;
  const Index *points = replay ? points_in_run(&quiet, compiled) : NULL;
  return points ? at_means_of_replay(&quiet, compiled->model, replay, points) : NULL;
}
