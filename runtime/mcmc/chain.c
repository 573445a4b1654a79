// Runs a plan's steps in turn on one state.
#include "runtime/mcmc/chain.h"

#include "runtime/base/random.h"
#include "runtime/mcmc/pace.h"
#include "runtime/mcmc/sampler.h"
#include "runtime/mcmc/start.h"

typedef struct Worker {
  void *sampler;
  Tally tally;
  uint64_t accepted; // before this sweep
  uint64_t idle;     // sweeps since it last moved
} Worker;

struct Chain {
  const Plan *plan;
  ChainOptions options;
  State *state;
  gsl_rng *rng;
  Worker *workers; // by step
  Pace pace;
  size_t sweeps;
};

Chain *chain_new(Arena *arena, const Plan *plan, const ChainOptions *options) {
  Chain *chain = NEW(arena, Chain, 1);
  *chain = (Chain){.plan = plan,
                   .options = *options,
                   .state = state_new(arena, plan->model),
                   .rng = random_new(arena, options->seed, options->id),
                   .workers = NEW(arena, Worker, plan->steps.count)};
  chain->pace = pace_new(chain->state, plan);
  return chain;
}

static void start_samplers(Chain *chain) {
  for (size_t s = 0; s < chain->plan->steps.count; s++) {
    const Step *step = &chain->plan->steps.items[s];
    const Sweep sweep = {chain->state, chain->rng, warmup_stage(0, chain->options.warmup),
                         &chain->workers[s].tally, chain->options.id};
    chain->workers[s].sampler = step->sampler->start(step->design, &sweep);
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
  pace_archive(&chain->pace, archive);
  for (size_t s = 0; s < chain->plan->steps.count; s++) {
    const Sampler *sampler = chain->plan->steps.items[s].sampler;
    Worker *worker = &chain->workers[s];
    archive_expect(archive, s);
    ARCHIVE(archive, worker->tally);
    ARCHIVE(archive, worker->accepted);
    ARCHIVE(archive, worker->idle);
    if (sampler->archive) sampler->archive(worker->sampler, archive);
  }
}

static void run_round(Chain *chain, Stage stage) {
  for (size_t s = 0; s < chain->plan->steps.count; s++) {
    const Step *step = &chain->plan->steps.items[s];
    Worker *worker = &chain->workers[s];
    if (stage.ends_sweep || !step->sampler->once_a_sweep)
      step->sampler->update(worker->sampler, &(Sweep){chain->state, chain->rng, stage,
                                                      &worker->tally, chain->options.id});
  }
}

void chain_sweep(Chain *chain) {
  const size_t steps = chain->plan->steps.count;
  for (size_t s = 0; chain->sweeps == chain->options.warmup && s < steps; s++)
    chain->workers[s] = (Worker){.sampler = chain->workers[s].sampler};
  Stage stage = warmup_stage(chain->sweeps++, chain->options.warmup);
  for (size_t left = pace_rounds(&chain->pace, stage); left > 0; left--) {
    stage.ends_sweep = left == 1;
    run_round(chain, stage);
  }
  pace_observe(&chain->pace, stage);
  for (size_t s = 0; s < steps; s++) {
    Worker *worker = &chain->workers[s];
    if (chain->plan->steps.items[s].sampler->occasional) continue;
    worker->idle = worker->tally.accepted == worker->accepted ? worker->idle + 1 : 0;
    worker->accepted = worker->tally.accepted;
    if (worker->idle > worker->tally.stuck) worker->tally.stuck = worker->idle;
  }
}

bool chain_is_warm(const Chain *chain) {
  return chain->sweeps > chain->options.warmup;
}

State *chain_state(Chain *chain) {
  return chain->state;
}

Tally chain_tally(const Chain *chain, size_t step) {
  return chain->workers[step].tally;
}
