// Restores states from draws, which are on the user's scale and so outlive changes in the compiler.
#include "src/store/replay.h"

#include "runtime/dag/analysis/ancestry.h"
#include "runtime/dag/variable_values.h"
#include "runtime/math/vector.h"
#include "src/compile/sites.h"

#include <errno.h>

enum { TILE_VALUES = 1 << 13 };

struct Replay {
  const Model *model;
  DrawLayout layout;
  Draws draws[SET_COUNT];
  const Index **column; // by variable: that of each of its values, or NULL if it is observed
  bool *scored;         // by variable: those columns are a copula's normal scores
};

typedef struct Restored {
  Index variable;
  const Index *column; // of each of its values, in the set's records
} Restored;

struct Restorer {
  Arena *arena;
  const Replay *replay;
  const Draws *draws;
  LIST(Restored) variables; // parents first
  size_t first_column, columns;
  // The columns of `held` successive draws of one chain, from the draw `first_held` on.
  double *tile;
  size_t capacity, first_held, held;
  double *values; // of one variable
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

// The column of each of the quantity's elements, or NO_INDEX where none was stored.
static const Index *quantity_columns(const Run *run, const Model *model, const Quantity *quantity) {
  const size_t length = node_length(model, quantity->node);
  Index *columns = NEW(run->folder.arena, Index, length);
  for (size_t i = 0; i < length; i++)
    columns[i] = NO_INDEX;
  for (size_t s = 0; s < run->layout.series.count; s++) {
    const Series *series = &run->layout.series.items[s];
    if (series_is_log_lik(series) || series->recomputed || !series_is_of(series, quantity))
      continue;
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
                         .layout = run->layout,
                         .draws = {run_draws(run, SET_MONITORED), run_draws(run, SET_SUBSET)},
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
  return draws_total(&replay->draws[SET_SUBSET]);
}

// To set an unknown takes its bounds, and whatever else turns it into the variable's values.
static const bool *needed_nodes(Arena *arena, const Model *model, const bool *nodes) {
  bool *needed = COPY(arena, bool, nodes, model->nodes.count);
  for (bool grown = true; grown;) {
    mark_ancestors(model, needed);
    grown = false;
    for (size_t v = 0; v < model->variables.count; v++) {
      const Variable *variable = &model->variables.items[v];
      if (variable->unknown == NO_NODE || !needed[variable->unknown]) continue;
      const NodeId more[] = {variable->value, variable->lower, variable->upper, variable->log_sd};
      for (size_t k = 0; k < COUNT_OF(more); k++) {
        grown = grown || (more[k] != NO_NODE && !needed[more[k]]);
        needed[more[k]] = true;
      }
    }
  }
  return needed;
}

// By column of the subset: that of the monitored records, or NO_INDEX.
static const Index *monitored_columns(Arena *arena, const DrawLayout *layout) {
  Index *columns = NEW(arena, Index, layout->width[SET_SUBSET]);
  for (size_t s = 0; s < layout->series.count; s++) {
    const Series *series = &layout->series.items[s];
    for (size_t i = 0; !series->recomputed && i < series->count; i++)
      columns[series->column[SET_SUBSET] + i] =
          series->monitored ? (Index)(series->column[SET_MONITORED] + i) : NO_INDEX;
  }
  return columns;
}

// With no `needed`, of every unknown.
static Restorer *make_restorer(Arena *arena, const Replay *replay, DrawSet set, const bool *needed,
                               size_t tile_values) {
  const Model *model = replay->model;
  const Index *moved = set == SET_MONITORED ? monitored_columns(arena, &replay->layout) : NULL;
  Restorer restorer = {arena, replay, &replay->draws[set],
                       .first_column = replay->draws[set].width};
  size_t end = 0, longest = 0;
  for (Index v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    if (!replay->column[v] || (needed && !needed[variable->unknown])) continue;
    const size_t length = node_length(model, variable->value);
    Index *own = moved ? NEW(arena, Index, length) : NULL;
    for (size_t i = 0; i < length; i++) {
      const Index column = own ? (own[i] = moved[replay->column[v][i]]) : replay->column[v][i];
      if (column == NO_INDEX) return NULL;
      if (column < restorer.first_column) restorer.first_column = column;
      if (column >= end) end = column + 1;
    }
    if (length > longest) longest = length;
    PUSH(arena, restorer.variables, {v, own ? own : replay->column[v]});
  }
  restorer.columns = end > 0 ? end - restorer.first_column : 0;
  restorer.capacity = tile_values / (restorer.columns + 1) + 1;
  if (restorer.capacity > restorer.draws->length) restorer.capacity = restorer.draws->length;
  restorer.tile = NEW(arena, double, restorer.capacity *restorer.columns);
  restorer.values = NEW(arena, double, longest);
  return COPY(arena, Restorer, &restorer, 1);
}

Restorer *restorer_new(Arena *arena, const Replay *replay, DrawSet set, const bool *nodes) {
  return make_restorer(arena, replay, set, needed_nodes(arena, replay->model, nodes), TILE_VALUES);
}

size_t restorer_width(const Restorer *restorer) {
  return restorer->columns;
}

static int read_tile(Restorer *restorer, size_t draw) {
  const Draws *draws = restorer->draws;
  const size_t first = draw % draws->length, left = draws->length - first;
  const Window window = {first, left < restorer->capacity ? left : restorer->capacity,
                         restorer->first_column, restorer->columns};
  const int error = records_read(restorer->arena, &draws->files[draw / draws->length], window,
                                 restorer->tile, restorer->columns, 1);
  restorer->first_held = draw;
  restorer->held = error ? 0 : window.records;
  return error;
}

int restorer_restore(Restorer *restorer, size_t draw, State *state) {
  const Replay *replay = restorer->replay;
  const bool held = draw >= restorer->first_held && draw < restorer->first_held + restorer->held;
  const int error = held ? 0 : read_tile(restorer, draw);
  if (error) return error;
  const double *record = restorer->tile + (draw - restorer->first_held) * restorer->columns;
  for (size_t k = 0; k < restorer->variables.count; k++) {
    const Restored *next = &restorer->variables.items[k];
    const Variable *variable = &replay->model->variables.items[next->variable];
    const bool scored = replay->scored[next->variable];
    const bool plain = !scored && variable->value == variable->unknown;
    double *values = plain ? state_edit(state, variable->unknown) : restorer->values;
    const size_t length = node_length(replay->model, variable->value);
    for (size_t i = 0; i < length; i++)
      values[i] = record[next->column[i] - restorer->first_column];
    if (!(plain ? vector_is_finite(length, values)
                : (scored ? set_scores : variable_set)(state, variable, values)))
      return EDOM;
  }
  return 0;
}

bool replay_restore(const Replay *replay, Arena *arena, size_t draw, State *state) {
  Arena *scratch = arena_child(arena);
  const int error =
      restorer_restore(make_restorer(scratch, replay, SET_SUBSET, NULL, 0), draw, state);
  arena_free(scratch);
  return !error;
}
