// The calling thread starts the first chain, makes the directory, and then lets the others go.
#include "src/run/sampling.h"

#include "src/run/plug_in.h"
#include "src/run/quantities.h"
#include "src/run/start_failure.h"
#include "src/run/workers.h"
#include "src/store/version.h"

#include <time.h>

// Seconds between flushes, and so the most that a kill loses, and between reports of progress.
static const double TICK = 0.2;

typedef struct Outcome {
  bool failed_start;
  StartFailure failure;
  int write_error;
  const char *unwritten;
  bool complete;
  ArgumentSums *sums;
} Outcome;

typedef struct Shared {
  const Sampling *request;
  Run *run;
  Workers *workers;
  Outcome *outcomes; // by chain
  atomic_bool abandoned;
  double began;
  atomic_size_t sweeps, ticks_shown;
} Shared;

// One chain at work.
typedef struct Walker {
  Shared *shared;
  Chain *chain;
  Outcome *outcome;
  ChainFiles *files;
  RecordWriter *writers[SET_COUNT];
  size_t uncounted; // sweeps
  double next_tick;
} Walker;

static double clock_seconds(clockid_t clock) {
  struct timespec now = {0};
  (void)clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double seconds_elapsed(void) {
  return clock_seconds(CLOCK_MONOTONIC);
}

double seconds_of_cpu(void) {
  return clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
}

static const double *const *initial_of(const Sampling *request, size_t position) {
  const InitialValues *initial = &request->initial;
  if (initial->count == 0) return NULL;
  return initial->items[(request->first_chain - 1 + position) % initial->count];
}

static bool must_stop(const Shared *shared) {
  return shared->abandoned || *shared->request->interrupted;
}

static void flush_draws(Walker *walker) {
  for (DrawSet set = 0; set < SET_COUNT; set++) {
    const int error = record_writer_flush(walker->writers[set]);
    if (!error) continue;
    walker->outcome->write_error = error;
    walker->outcome->unwritten = walker->files->set[set].path;
    walker->shared->abandoned = true;
  }
  walker->shared->sweeps += walker->uncounted;
  walker->uncounted = 0;
}

static void show_progress(Shared *shared, double now) {
  const Sampling *request = shared->request;
  const RunOptions *options = &request->manifest.options;
  const size_t tick = (size_t)((now - shared->began) / TICK);
  if (!request->show || atomic_exchange(&shared->ticks_shown, tick) == tick) return;
  const double sweeps = (double)options->warmup + (double)options->draws * (double)options->thin;
  request->show(
      (Progress){(double)shared->sweeps / sweeps / (double)request->chains, now - shared->began});
}

// False if the run is to stop first.
static bool sweep(Walker *walker, size_t times) {
  for (size_t i = 0; i < times; i++) {
    if (must_stop(walker->shared)) return false;
    chain_sweep(walker->chain);
    walker->uncounted++;
    const double now = seconds_elapsed();
    if (now < walker->next_tick) continue;
    walker->next_tick = now + TICK;
    flush_draws(walker);
    show_progress(walker->shared, now);
  }
  return true;
}

static void keep(Walker *walker, DrawSet set, size_t draw) {
  State *state = chain_state(walker->chain);
  recorder_read(walker->shared->request->recorder, set, state, record_values(walker->writers[set]));
  record_append(walker->writers[set], draw);
  if (set == SET_SUBSET) argument_sums_add(walker->outcome->sums, state);
}

static void walk(Arena *arena, Shared *shared, size_t position, Chain *chain) {
  const RunOptions *options = &shared->request->manifest.options;
  Walker walker = {.shared = shared,
                   .chain = chain,
                   .outcome = &shared->outcomes[position],
                   .files = &shared->run->files.items[position]};
  for (DrawSet set = 0; set < SET_COUNT; set++)
    walker.writers[set] = record_writer_new(arena, &walker.files->set[set]);
  size_t draw = 0;
  if (sweep(&walker, options->warmup))
    while (draw < options->draws && sweep(&walker, options->thin)) {
      keep(&walker, SET_MONITORED, ++draw);
      // Whenever draw * subset_draws / draws passes a whole number.
      if (draw * options->subset_draws % options->draws < options->subset_draws)
        keep(&walker, SET_SUBSET, draw);
    }
  flush_draws(&walker);
  walker.outcome->complete = draw == options->draws;
  Tally *tallies = shared->run->manifest.chains.items[position].tallies;
  for (size_t step = 0; draw > 0 && step < shared->request->plan->steps.count; step++)
    tallies[step] = chain_tally(chain, step);
}

// NULL if it cannot start.
static Chain *start(Arena *arena, Shared *shared, size_t position) {
  const Sampling *request = shared->request;
  const ChainOptions options = {.seed = request->manifest.seed,
                                .id = request->first_chain + position,
                                .warmup = request->manifest.options.warmup,
                                .initial = initial_of(request, position)};
  Chain *chain = chain_new(arena, request->plan, &options);
  Outcome *outcome = &shared->outcomes[position];
  if (chain_start(chain, &outcome->failure)) return chain;
  outcome->failed_start = true;
  shared->abandoned = true;
  return NULL;
}

static void run_later_chain(Arena *arena, void *context, size_t job) {
  Shared *shared = context;
  Chain *chain = must_stop(shared) ? NULL : start(arena, shared, job + 1);
  if (chain) walk(arena, shared, job + 1, chain);
}

static Manifest describe(const Sampling *request) {
  Arena *arena = request->inputs->arena;
  const Plan *plan = request->plan;
  Manifest manifest = request->manifest;
  manifest.version = TGMC_VERSION;
  for (size_t s = 0; s < plan->steps.count; s++) {
    const Step *step = &plan->steps.items[s];
    PUSH(arena, manifest.samplers,
         {step->sampler_name, step->reason, step_node_names(arena, request->compiled, step)});
  }
  for (size_t c = 0; c < request->chains; c++)
    PUSH(arena, manifest.chains,
         {.id = request->first_chain + c, .tallies = NEW(arena, Tally, plan->steps.count)});
  return manifest;
}

static void run_first_chain(Arena *arena, void *context) {
  Shared *shared = context;
  const Sampling *request = shared->request;
  Chain *chain = start(arena, shared, 0);
  if (!chain || must_stop(shared)) return;
  shared->run = run_create(request->inputs, &request->destination, describe(request),
                           &request->recorder->layout);
  if (!shared->run) return;
  workers_start(shared->workers);
  walk(arena, shared, 0, chain);
}

static bool report_outcomes(const Shared *shared) {
  const Sampling *request = shared->request;
  Messages *messages = request->inputs->messages;
  for (size_t c = 0; c < request->chains; c++) {
    const Outcome *outcome = &shared->outcomes[c];
    if (outcome->write_error)
      return report_unwritable(messages, outcome->unwritten, outcome->write_error);
    if (!outcome->failed_start) continue;
    report_start_failure(request->inputs->arena, messages, request->compiled, &outcome->failure,
                         initial_of(request, c));
    return false;
  }
  return true;
}

static Sampled conclude(const Shared *shared) {
  const Outcome *outcomes = shared->outcomes;
  Sampled sampled = {.run = shared->run};
  bool complete = outcomes[0].complete;
  for (size_t c = 1; c < shared->request->chains; c++) {
    complete = complete && outcomes[c].complete;
    argument_sums_merge(outcomes[0].sums, outcomes[c].sums);
  }
  if (complete) sampled.plug_in = plug_in_log_lik(shared->run->folder.arena, outcomes[0].sums);
  shared->run->manifest.cpu_seconds = seconds_of_cpu();
  const bool saved = (!sampled.plug_in || run_write_plug_in(shared->run, sampled.plug_in)) &&
                     run_save(shared->run, complete ? RUN_COMPLETE : RUN_INTERRUPTED);
  return saved ? sampled : (Sampled){0};
}

Sampled sample_chains(const Sampling *sampling) {
  Arena *arena = sampling->inputs->arena;
  Shared shared = {.request = sampling,
                   .outcomes = NEW(arena, Outcome, sampling->chains),
                   .began = seconds_elapsed()};
  for (size_t c = 0; c < sampling->chains; c++)
    shared.outcomes[c].sums = argument_sums_new(arena, sampling->compiled->model);
  const Jobs later = {run_later_chain, &shared, sampling->chains - 1};
  shared.workers = workers_new(arena, later, sampling->threads);

  const bool had_memory = arena_scope(run_first_chain, &shared);
  if (!had_memory) shared.abandoned = true;
  if (!workers_finish(shared.workers) || !had_memory) arena_exhausted(arena);
  return report_outcomes(&shared) && shared.run ? conclude(&shared) : (Sampled){0};
}
