// Runs a plan's moves on one state, and keeps each step's tally.
#include "runtime/mcmc/chain.h"

#include "runtime/base/random.h"
#include "runtime/mcmc/noncentring.h"
#include "runtime/mcmc/sampler.h"
#include "runtime/mcmc/start.h"

typedef struct StepRecord {
  Tally tally;
  uint64_t idle; // sweeps begun since it last moved
} StepRecord;

struct Chain {
  const Plan *plan;
  ChainOptions options;
  State *state;
  gsl_rng *rng;
  void **samplers;     // by move
  State **noncentred;  // by step: the state of its non-centred form, or NULL
  StepRecord *records; // by step
  Scheduler *scheduler;
  size_t sweeps;
};

Chain *chain_new(Arena *arena, const Plan *plan, const ChainOptions *options) {
  Chain *chain = NEW(arena, Chain, 1);
  *chain = (Chain){.plan = plan,
                   .options = *options,
                   .state = state_new(arena, plan->model),
                   .rng = random_new(arena, options->seed, options->id),
                   .samplers = NEW(arena, void *, plan->moves.count),
                   .noncentred = NEW(arena, State *, plan->steps.count),
                   .records = NEW(arena, StepRecord, plan->steps.count)};
  chain->scheduler = scheduler_new(chain->state, plan);
  for (size_t m = 0; m < plan->moves.count; m++) {
    const Move *move = &plan->moves.items[m];
    if (move->noncentring && !chain->noncentred[move->step])
      chain->noncentred[move->step] = state_new(arena, move->noncentring->analysis->model);
  }
  return chain;
}

// The state that a move works on, in line with the chain's own until leave_move.
static State *enter_move(Chain *chain, const Move *move) {
  if (!move->noncentring) return chain->state;
  noncentring_enter(move->noncentring, chain->state, chain->noncentred[move->step]);
  return chain->noncentred[move->step];
}

static void leave_move(Chain *chain, const Move *move) {
  if (move->noncentring)
    noncentring_leave(move->noncentring, chain->noncentred[move->step], chain->state);
}

// Starting may climb towards the mode, but an optional move has no say in where the chain starts.
static void start_samplers(Chain *chain) {
  const Plan *plan = chain->plan;
  Snapshot *start = snapshot_new(chain->state, &plan->unknowns);
  const Stage stage = warmup_stage(0, chain->options.warmup);
  for (size_t m = 0; m < plan->moves.count; m++) {
    const Move *move = &plan->moves.items[m];
    if (move->handicap > 0) snapshot_save(start);
    const Sweep sweep = {enter_move(chain, move), chain->rng, stage, &(Tally){0}};
    chain->samplers[m] =
        move->setup ? move->sampler->start(move->setup, &sweep) : chain->samplers[m - 1];
    leave_move(chain, move);
    if (move->handicap > 0) snapshot_restore(start);
  }
}

bool chain_start(Chain *chain, StartFailure *failure) {
  if (!find_start(chain->state, chain->plan, chain->options.initial, chain->rng, failure))
    return false;
  start_samplers(chain);
  return true;
}

bool chain_start_here(Chain *chain) {
  if (!isfinite(plan_log_density(chain->plan, chain->state))) return false;
  start_samplers(chain);
  return true;
}

void chain_archive(Chain *chain, Archive *archive) {
  ARCHIVE(archive, chain->sweeps);
  archive_bytes(archive, gsl_rng_state(chain->rng), gsl_rng_size(chain->rng));
  state_archive(chain->state, archive);
  for (size_t s = 0; s < chain->plan->steps.count; s++)
    if (chain->noncentred[s]) state_archive(chain->noncentred[s], archive);
  scheduler_archive(chain->scheduler, archive);
  archive_bytes(archive, chain->records, chain->plan->steps.count * sizeof *chain->records);
  for (size_t m = 0; m < chain->plan->moves.count; m++) {
    const Move *move = &chain->plan->moves.items[m];
    archive_expect(archive, m);
    if (move->setup && move->sampler->archive) move->sampler->archive(chain->samplers[m], archive);
  }
}

MoveCost chain_move(Chain *chain, size_t m, Stage stage) {
  const Move *move = &chain->plan->moves.items[m];
  State *state = enter_move(chain, move);
  const uint64_t work = state_work(state);
  Tally made = {0};
  move->sampler->update(chain->samplers[m], &(Sweep){state, chain->rng, stage, &made});
  leave_move(chain, move);
  StepRecord *record = &chain->records[move->step];
  if (made.accepted > 0) record->idle = 0;
  record->tally.proposals += made.proposals;
  record->tally.accepted += made.accepted;
  record->tally.evaluations += made.evaluations;
  const bool excused = move->handicap > 0 || chain->plan->steps.items[move->step].covered;
  record->tally.non_finite += excused ? 0 : made.non_finite;
  record->tally.divergent += excused ? 0 : made.divergent;
  return (MoveCost){state_work(state) - work, made.divergent};
}

static MoveCost run_move(void *chain, size_t m, Stage stage) {
  return chain_move(chain, m, stage);
}

void chain_sweep(Chain *chain) {
  const StepList *steps = &chain->plan->steps;
  for (size_t s = 0; s < steps->count; s++) {
    if (chain->sweeps == chain->options.warmup) chain->records[s] = (StepRecord){0};
    chain->records[s].idle += !steps->items[s].sampler->occasional;
  }
  scheduler_sweep(chain->scheduler, warmup_stage(chain->sweeps++, chain->options.warmup), run_move,
                  chain);
  for (StepRecord *record = chain->records; record < chain->records + steps->count; record++)
    if (record->idle > record->tally.stuck) record->tally.stuck = record->idle;
}

bool chain_is_warm(const Chain *chain) {
  return chain->sweeps > chain->options.warmup;
}

State *chain_state(Chain *chain) {
  return chain->state;
}

uint64_t chain_work(const Chain *chain) {
  uint64_t work = state_work(chain->state);
  for (size_t s = 0; s < chain->plan->steps.count; s++)
    if (chain->noncentred[s]) work += state_work(chain->noncentred[s]);
  return work;
}

Tally chain_tally(const Chain *chain, size_t step) {
  return chain->records[step].tally;
}
