// Runs one chain. When a checkpoint falls depends on the clock, so it must not disturb the chain.
#include "src/run/chain_runner.h"

#include "runtime/math/vector.h"
#include "runtime/modes/modes.h"
#include "src/store/stored_moments.h"

#include <stdlib.h>
#include <string.h>

// Checkpoints are this many seconds apart, or more where they would pass this share of the time.
static const double LEAST_INTERVAL = 0.5, CHECKPOINT_SHARE = 0.01;
// Until one has been timed, a checkpoint is taken to cost this many seconds for each value.
static const double COST_PER_VALUE = 1e-7;

struct ChainRunner {
  Arena *arena;
  RunContext *context;
  size_t position;
  Outcome *outcome;
  Chain *chain;
  size_t draws;
  size_t wait; // sweeps until the next draw
  ChainFiles *files;
  RecordWriter *writers[SET_COUNT];
  BatchMoments moments; // of nothing, for a run in memory
  double *draw;         // scratch, for those
  size_t uncounted;     // sweeps
  double next_tick, next_checkpoint, checkpoint_cost;
};

uint64_t run_context_chain_id(const RunContext *context, size_t position) {
  const Sampling *request = context->request;
  return request->resumed ? request->resumed->manifest.chains.items[position].id
                          : request->first_chain + position;
}

const double *const *run_context_initial(const RunContext *context, size_t position) {
  const InitialValues *initial = &context->request->initial;
  if (initial->count == 0) return NULL;
  return initial->items[(run_context_chain_id(context, position) - 1) % initial->count];
}

static void archive_runner(ChainRunner *runner, Archive *archive) {
  ARCHIVE(archive, runner->wait);
  ARCHIVE(archive, runner->outcome->work);
  ARCHIVE(archive, runner->outcome->sweeps);
  chain_archive(runner->chain, archive);
  argument_sums_archive(runner->outcome->sums, archive);
  batch_moments_archive(&runner->moments, archive);
}

static void make_chain(ChainRunner *runner, uint64_t seed) {
  const Sampling *request = runner->context->request;
  const ChainOptions options = {.seed = seed,
                                .id = run_context_chain_id(runner->context, runner->position),
                                .warmup = request->manifest.options.warmup,
                                .initial = run_context_initial(runner->context, runner->position)};
  runner->chain = chain_new(runner->arena, request->plan, &options);
  runner->wait = options.warmup + request->manifest.options.thin;
  const size_t size = request->in_memory ? 0 : moments_size(&request->recorder->layout);
  runner->moments = batch_moments_new(runner->arena, size);
  runner->draw = NEW(runner->arena, double, size);
}

static bool start_afresh(ChainRunner *runner) {
  const RunContext *context = runner->context;
  const uint64_t id = run_context_chain_id(context, runner->position);
  return (context->modes && context->request->initial.count == 0 &&
          chain_start_in_mode(runner->chain, id, context->modes)) ||
         chain_start(runner->chain, &runner->outcome->failure);
}

// The generator must not repeat the numbers behind the draws that stand, so it has a new seed.
static bool start_retuned(ChainRunner *runner, const Replay *position) {
  const uint64_t odd_multiplier = 0xd1342543de82ef95U;
  make_chain(runner,
             runner->context->request->manifest.seed + (runner->draws + 1) * odd_multiplier);
  argument_sums_clear(runner->outcome->sums);
  runner->outcome->work = runner->outcome->sweeps = 0;
  // Failing this, the moments will always lack some draws, and so will not be written.
  const Run *resumed = runner->context->request->resumed;
  if (resumed)
    (void)moments_read(runner->arena, &resumed->files.items[runner->position].moments,
                       runner->draws, &runner->moments);
  if (position &&
      replay_restore(position, runner->arena, replay_count(position) - 1,
                     chain_state(runner->chain)) &&
      chain_start_here(runner->chain))
    return true;
  return start_afresh(runner);
}

// A checkpoint is as large as the chain, so each is read only when its chain starts.
static bool load_chain(ChainRunner *runner) {
  const RunContext *context = runner->context;
  const Outcome *outcome = runner->outcome;
  Arena *scratch = arena_child(runner->arena);
  Tuning tuning = {.draws = runner->draws,
                   .rest = archive_for_loading(outcome->saved, outcome->saved_size)};
  if (!context->request->in_memory)
    tuning =
        tuning_read(scratch, context->request->resumed ? context->request->resumed : context->run,
                    runner->position);
  const bool found = tuning.state == TUNING_SOUND && tuning.draws == runner->draws;
  if (found) archive_runner(runner, &tuning.rest);
  arena_free(scratch);
  return found && archive_is_spent(&tuning.rest);
}

static bool start_at(ChainRunner *runner, const ResumePoint *resume_point) {
  if (resume_point->mode == RESUME_RETUNED) return start_retuned(runner, resume_point->position);
  make_chain(runner, runner->context->request->manifest.seed);
  if (!start_afresh(runner)) return false;
  if (resume_point->mode == RESUME_FRESH) return true;
  runner->outcome->incompatible = !load_chain(runner);
  return !runner->outcome->incompatible || start_retuned(runner, resume_point->position);
}

ChainRunner *chain_runner_start(Arena *arena, RunContext *context, size_t position) {
  ChainRunner *runner = NEW(arena, ChainRunner, 1);
  *runner = (ChainRunner){.arena = arena,
                          .context = context,
                          .position = position,
                          .outcome = &context->outcomes[position],
                          .draws = context->resume_points[position].draws};
  if (start_at(runner, &context->resume_points[position])) return runner;
  runner->outcome->failed_start = true;
  context->abandoned = true;
  return NULL;
}

static bool written(ChainRunner *runner, const char *path, int error) {
  if (!error) return true;
  runner->outcome->write_error = error;
  runner->outcome->unwritten = path;
  runner->context->abandoned = true;
  return false;
}

static bool flush_draws(ChainRunner *runner) {
  runner->context->sweeps += runner->uncounted;
  runner->uncounted = 0;
  for (DrawSet set = 0; set < SET_COUNT; set++)
    (void)written(runner, runner->files->set[set].path, record_writer_flush(runner->writers[set]));
  return !runner->outcome->write_error;
}

// From a copy of the unknowns, since even reading a node changes what the chain has cached.
static int write_position(Arena *scratch, ChainRunner *runner) {
  const Sampling *request = runner->context->request;
  const Model *model = request->plan->model;
  State *copy = state_new(scratch, model);
  for (size_t v = 0; v < model->variables.count; v++) {
    const NodeId unknown = model->variables.items[v].unknown;
    if (unknown == NO_NODE) continue;
    vector_copy(node_length(model, unknown), state_value(chain_state(runner->chain), unknown),
                state_edit(copy, unknown));
  }
  double *record = NEW(scratch, double, record_words(&runner->files->position));
  recorder_read(request->recorder, SET_SUBSET, copy, record + 1);
  return record_replace(scratch, &runner->files->position, runner->draws, record);
}

static double expected_cost(const Model *model) {
  double values = 0;
  for (NodeId id = 1; id < model->nodes.count; id++)
    values += node_constant(model, id) ? 0 : (double)node_length(model, id);
  return values * COST_PER_VALUE;
}

// By the lesser of two costs, so that one stall of the machine does not put it off.
static void plan_checkpoint(ChainRunner *runner, double cost) {
  const double interval = fmin(cost, runner->checkpoint_cost) / CHECKPOINT_SHARE;
  runner->next_checkpoint = seconds_elapsed() + fmax(LEAST_INTERVAL, interval);
  runner->checkpoint_cost = cost;
}

// The draws go first, so that a checkpoint never counts one that is not on disk.
static void checkpoint(ChainRunner *runner) {
  if (!flush_draws(runner) || runner->context->request->in_memory) return;
  const double began = seconds_elapsed();
  const Run *run = runner->context->run;
  Arena *scratch = arena_child(runner->arena);
  Archive archive = tuning_begin(scratch, run, runner->position, runner->draws);
  archive_runner(runner, &archive);
  if (written(runner, runner->files->tuning, tuning_write(&archive, run, runner->position)))
    (void)written(runner, runner->files->position.path, write_position(scratch, runner));
  arena_free(scratch);
  plan_checkpoint(runner, seconds_elapsed() - began);
}

static void show_progress(RunContext *context, double now) {
  const size_t tick = (size_t)((now - context->began) / PROGRESS_SECONDS);
  if (!context->request->show || atomic_exchange(&context->ticks_shown, tick) == tick) return;
  context->request->show((Progress){fmin((double)context->sweeps / context->planned_sweeps, 1),
                                    now - context->began, context->options.draws});
}

static void do_timed_work(ChainRunner *runner) {
  const double now = seconds_elapsed();
  if (now >= runner->next_checkpoint) checkpoint(runner);
  if (now < runner->next_tick) return;
  runner->next_tick = now + PROGRESS_SECONDS;
  (void)flush_draws(runner);
  show_progress(runner->context, now);
}

static void keep(ChainRunner *runner, DrawSet set) {
  State *state = chain_state(runner->chain);
  recorder_read(runner->context->request->recorder, set, state,
                record_values(runner->writers[set]));
  record_append(runner->writers[set], runner->draws);
  if (set == SET_SUBSET) argument_sums_add(runner->outcome->sums, state);
}

static void add_to_moments(ChainRunner *runner) {
  if (runner->moments.running.size == 0) return;
  recorder_read_for_moments(runner->context->request->recorder, chain_state(runner->chain),
                            runner->draw);
  batch_moments_add(&runner->moments, runner->draw);
}

// They serve only at the length where the chain stops. Until then its checkpoints hold them.
static void write_moments(ChainRunner *runner) {
  const RecordFile *file = &runner->files->moments;
  if (runner->draws > 0 && runner->moments.running.count == runner->draws &&
      !runner->outcome->write_error)
    (void)written(runner, file->path, moments_write(runner->arena, file, &runner->moments));
}

static void sweep(ChainRunner *runner, const RunOptions *options) {
  const uint64_t before = chain_work(runner->chain);
  chain_sweep(runner->chain);
  if (chain_is_warm(runner->chain)) {
    runner->outcome->work += (double)(chain_work(runner->chain) - before);
    runner->outcome->sweeps++;
  }
  runner->uncounted++;
  if (--runner->wait > 0) return;
  runner->wait = options->thin;
  runner->draws++;
  keep(runner, SET_MONITORED);
  add_to_moments(runner);
  if (subset_size(options, runner->draws) > subset_size(options, runner->draws - 1))
    keep(runner, SET_SUBSET);
}

static void save_for_next_round(ChainRunner *runner) {
  Archive archive = archive_for_saving(runner->arena);
  archive_runner(runner, &archive);
  Outcome *outcome = runner->outcome;
  free(outcome->saved);
  outcome->saved = malloc(outcome->saved_size = archive.saved.count);
  if (!outcome->saved) arena_exhausted(runner->arena);
  memcpy(outcome->saved, archive.saved.items, outcome->saved_size);
}

void chain_runner_run(ChainRunner *runner) {
  RunContext *context = runner->context;
  const RunOptions *options = &context->options;
  runner->files = &context->run->files.items[runner->position];
  for (DrawSet set = 0; set < SET_COUNT; set++)
    runner->writers[set] = record_writer_new(runner->arena, &runner->files->set[set]);
  runner->checkpoint_cost = INFINITY;
  plan_checkpoint(runner, expected_cost(context->request->plan->model));
  bool moved = false;
  for (; runner->draws < options->draws && !run_context_must_stop(context); moved = true) {
    sweep(runner, options);
    do_timed_work(runner);
  }
  runner->outcome->complete = runner->draws == options->draws;
  const bool may_go_on = runner->outcome->complete && length_is_open(options);
  if (moved || may_go_on) checkpoint(runner);
  write_moments(runner);
  if (may_go_on && context->request->in_memory) save_for_next_round(runner);
  // The tallies begin when warm-up ends.
  const bool tallied = chain_is_warm(runner->chain);
  Tally *tallies = context->run->manifest.chains.items[runner->position].tallies;
  for (size_t step = 0; tallied && step < context->request->plan->steps.count; step++)
    tallies[step] = chain_tally(runner->chain, step);
}
