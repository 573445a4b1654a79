// Runs a plan's moves on one state, and keeps each step's tally.
#include "runtime/mcmc/chain.h"

#include "runtime/base/random.h"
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
                   .records = NEW(arena, StepRecord, plan->steps.count)};
  chain->scheduler = scheduler_new(chain->state, plan);
  return chain;
}

// Starting may climb towards the mode, but an optional move has no say in where the chain starts.
static void start_samplers(Chain *chain) {
  const Plan *plan = chain->plan;
  Snapshot *start = snapshot_new(chain->state, &plan->unknowns);
  const Sweep sweep = {chain->state, chain->rng, warmup_stage(0, chain->options.warmup),
                       &(Tally){0}};
  for (size_t m = 0; m < plan->moves.count; m++) {
    const Move *move = &plan->moves.items[m];
    if (move->handicap > 0) snapshot_save(start);
    chain->samplers[m] =
        move->setup ? move->sampler->start(move->setup, &sweep) : chain->samplers[m - 1];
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
  const uint64_t work = chain_work(chain);
  Tally made = {0};
  move->sampler->update(chain->samplers[m], &(Sweep){chain->state, chain->rng, stage, &made});
  StepRecord *record = &chain->records[move->step];
  if (made.accepted > 0) record->idle = 0;
  record->tally.proposals += made.proposals;
  record->tally.accepted += made.accepted;
  record->tally.evaluations += made.evaluations;
  const bool excused = move->handicap > 0 || chain->plan->steps.items[move->step].covered;
  record->tally.non_finite += excused ? 0 : made.non_finite;
  record->tally.divergent += excused ? 0 : made.divergent;
  return (MoveCost){chain_work(chain) - work, made.divergent};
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
  return state_work(chain->state);
}

Tally chain_tally(const Chain *chain, size_t step) {
  return chain->records[step].tally;
}
