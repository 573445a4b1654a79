// When a checkpoint falls depends on the clock, so making one must leave the chain untouched.
#include "src/run/walker.h"

#include "runtime/math/vector.h"

// Seconds between flushes, and between reports of progress.
static const double TICK = 0.2;
// Checkpoints are this many seconds apart, or more where they would pass this share of the time.
static const double LEAST_INTERVAL = 0.5, CHECKPOINT_SHARE = 0.01;
// Until one has been timed, a checkpoint is taken to cost this many seconds for each value.
static const double COST_PER_VALUE = 1e-7;

struct Walker {
  Arena *arena;
  Party *party;
  size_t position;
  Outcome *outcome;
  Chain *chain;
  size_t draws;
  size_t wait; // sweeps until the next draw
  ChainFiles *files;
  RecordWriter *writers[SET_COUNT];
  size_t uncounted; // sweeps
  double next_tick, next_checkpoint, checkpoint_cost;
};

uint64_t party_chain_id(const Party *party, size_t position) {
  const Sampling *request = party->request;
  return request->resumed ? request->resumed->manifest.chains.items[position].id
                          : request->first_chain + position;
}

const double *const *party_initial(const Party *party, size_t position) {
  const InitialValues *initial = &party->request->initial;
  if (initial->count == 0) return NULL;
  return initial->items[(party_chain_id(party, position) - 1) % initial->count];
}

static void archive_walker(Walker *walker, Archive *archive) {
  ARCHIVE(archive, walker->wait);
  chain_archive(walker->chain, archive);
  argument_sums_archive(walker->outcome->sums, archive);
}

static void make_chain(Walker *walker, uint64_t seed) {
  const Sampling *request = walker->party->request;
  const ChainOptions options = {.seed = seed,
                                .id = party_chain_id(walker->party, walker->position),
                                .warmup = request->manifest.options.warmup,
                                .initial = party_initial(walker->party, walker->position)};
  walker->chain = chain_new(walker->arena, request->plan, &options);
  walker->wait = options.warmup + request->manifest.options.thin;
}

// The generator must not repeat the numbers behind the draws that stand, so it has a new seed.
static bool start_retuned(Walker *walker, const Replay *position) {
  const uint64_t odd_multiplier = 0xd1342543de82ef95U;
  make_chain(walker, walker->party->request->manifest.seed + (walker->draws + 1) * odd_multiplier);
  argument_sums_clear(walker->outcome->sums);
  if (position &&
      replay_restore(position, walker->arena, replay_count(position) - 1,
                     chain_state(walker->chain)) &&
      chain_start_here(walker->chain))
    return true;
  return chain_start(walker->chain, &walker->outcome->failure);
}

static bool start_at(Walker *walker, const Bookmark *bookmark) {
  if (bookmark->footing == FOOTING_RETUNED) return start_retuned(walker, bookmark->position);
  make_chain(walker, walker->party->request->manifest.seed);
  if (!chain_start(walker->chain, &walker->outcome->failure)) return false;
  if (bookmark->footing == FOOTING_FRESH) return true;
  Archive archive = bookmark->tuning;
  archive_walker(walker, &archive);
  walker->outcome->misfit = !archive_is_spent(&archive);
  return !walker->outcome->misfit || start_retuned(walker, bookmark->position);
}

Walker *walker_start(Arena *arena, Party *party, size_t position) {
  Walker *walker = NEW(arena, Walker, 1);
  *walker = (Walker){.arena = arena,
                     .party = party,
                     .position = position,
                     .outcome = &party->outcomes[position],
                     .draws = party->bookmarks[position].draws};
  if (start_at(walker, &party->bookmarks[position])) return walker;
  walker->outcome->failed_start = true;
  party->abandoned = true;
  return NULL;
}

static bool written(Walker *walker, const char *path, int error) {
  if (!error) return true;
  walker->outcome->write_error = error;
  walker->outcome->unwritten = path;
  walker->party->abandoned = true;
  return false;
}

static bool flush_draws(Walker *walker) {
  walker->party->sweeps += walker->uncounted;
  walker->uncounted = 0;
  for (DrawSet set = 0; set < SET_COUNT; set++)
    (void)written(walker, walker->files->set[set].path, record_writer_flush(walker->writers[set]));
  return !walker->outcome->write_error;
}

// From a copy of the unknowns, since even reading a node changes what the chain has cached.
static int write_position(Arena *scratch, Walker *walker) {
  const Sampling *request = walker->party->request;
  const Model *model = request->plan->model;
  State *copy = state_new(scratch, model);
  for (size_t v = 0; v < model->variables.count; v++) {
    const NodeId unknown = model->variables.items[v].unknown;
    if (unknown == NO_NODE) continue;
    vector_copy(node_length(model, unknown), state_value(chain_state(walker->chain), unknown),
                state_edit(copy, unknown));
  }
  double *values = NEW(scratch, double, walker->files->position.width);
  recorder_read(request->recorder, SET_SUBSET, copy, values);
  return record_replace(scratch, &walker->files->position, walker->draws, values);
}

static double expected_cost(const Model *model) {
  double values = 0;
  for (NodeId id = 1; id < model->nodes.count; id++)
    values += node_constant(model, id) ? 0 : (double)node_length(model, id);
  return values * COST_PER_VALUE;
}

// By the lesser of two costs, so that one stall of the machine does not put it off.
static void plan_checkpoint(Walker *walker, double cost) {
  const double interval = fmin(cost, walker->checkpoint_cost) / CHECKPOINT_SHARE;
  walker->next_checkpoint = seconds_elapsed() + fmax(LEAST_INTERVAL, interval);
  walker->checkpoint_cost = cost;
}

// The draws go first, so that a checkpoint never counts one that is not on disk.
static void checkpoint(Walker *walker) {
  if (!flush_draws(walker)) return;
  const double began = seconds_elapsed();
  const Run *run = walker->party->run;
  Arena *scratch = arena_child(walker->arena);
  Archive archive = tuning_begin(scratch, run, walker->position, walker->draws);
  archive_walker(walker, &archive);
  if (written(walker, walker->files->tuning, tuning_write(&archive, run, walker->position)))
    (void)written(walker, walker->files->position.path, write_position(scratch, walker));
  arena_free(scratch);
  plan_checkpoint(walker, seconds_elapsed() - began);
}

static void show_progress(Party *party, double now) {
  const size_t tick = (size_t)((now - party->began) / TICK);
  if (!party->request->show || atomic_exchange(&party->ticks_shown, tick) == tick) return;
  party->request->show(
      (Progress){fmin((double)party->sweeps / party->planned_sweeps, 1), now - party->began});
}

static void mind_the_clock(Walker *walker) {
  const double now = seconds_elapsed();
  if (now >= walker->next_checkpoint) checkpoint(walker);
  if (now < walker->next_tick) return;
  walker->next_tick = now + TICK;
  (void)flush_draws(walker);
  show_progress(walker->party, now);
}

static void keep(Walker *walker, DrawSet set) {
  State *state = chain_state(walker->chain);
  recorder_read(walker->party->request->recorder, set, state, record_values(walker->writers[set]));
  record_append(walker->writers[set], walker->draws);
  if (set == SET_SUBSET) argument_sums_add(walker->outcome->sums, state);
}

static void sweep(Walker *walker, const RunOptions *options) {
  chain_sweep(walker->chain);
  walker->uncounted++;
  if (--walker->wait > 0) return;
  walker->wait = options->thin;
  walker->draws++;
  keep(walker, SET_MONITORED);
  if (subset_size(options, walker->draws) > subset_size(options, walker->draws - 1))
    keep(walker, SET_SUBSET);
}

void walker_walk(Walker *walker) {
  Party *party = walker->party;
  const RunOptions *options = &party->request->manifest.options;
  walker->files = &party->run->files.items[walker->position];
  for (DrawSet set = 0; set < SET_COUNT; set++)
    walker->writers[set] = record_writer_new(walker->arena, &walker->files->set[set]);
  walker->checkpoint_cost = INFINITY;
  plan_checkpoint(walker, expected_cost(party->request->plan->model));
  bool moved = false;
  for (; walker->draws < options->draws && !party_must_stop(party); moved = true) {
    sweep(walker, options);
    mind_the_clock(walker);
  }
  if (moved) checkpoint(walker);
  walker->outcome->complete = walker->draws == options->draws;
  // The tallies begin when warm-up ends.
  const bool tallied = chain_is_warm(walker->chain);
  Tally *tallies = party->run->manifest.chains.items[walker->position].tallies;
  for (size_t step = 0; tallied && step < party->request->plan->steps.count; step++)
    tallies[step] = chain_tally(walker->chain, step);
}
