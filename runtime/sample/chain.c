// Runs a plan's steps in turn on one state.
#include "runtime/sample/chain.h"

#include "runtime/base/random.h"
#include "runtime/sample/sampler.h"
#include "runtime/sample/start.h"

typedef struct Worker {
  void *sampler;
  Tally tally;
  uint64_t idle; // sweeps since it last moved
} Worker;

struct Chain {
  const Plan *plan;
  ChainOptions options;
  State *state;
  gsl_rng *rng;
  Worker *workers; // by step
  size_t sweeps;
};

Chain *chain_new(Arena *arena, const Plan *plan, const ChainOptions *options) {
  Chain *chain = NEW(arena, Chain, 1);
  *chain = (Chain){.plan = plan,
                   .options = *options,
                   .state = state_new(arena, plan->model),
                   .rng = random_new(arena, options->seed, options->id),
                   .workers = NEW(arena, Worker, plan->steps.count)};
  return chain;
}

static Sweep sweep_for(Chain *chain, size_t step) {
  return (Sweep){chain->state, chain->rng, warmup_stage(chain->sweeps, chain->options.warmup),
                 &chain->workers[step].tally};
}

bool chain_start(Chain *chain, StartFailure *failure) {
  if (!find_start(chain->state, chain->plan, chain->options.initial, chain->rng, failure))
    return false;
  for (size_t s = 0; s < chain->plan->steps.count; s++) {
    const Step *step = &chain->plan->steps.items[s];
    const Sweep sweep = sweep_for(chain, s);
    chain->workers[s].sampler = step->sampler->start(step->design, &sweep);
  }
  return true;
}

void chain_sweep(Chain *chain) {
  for (size_t s = 0; s < chain->plan->steps.count; s++) {
    Worker *worker = &chain->workers[s];
    if (chain->sweeps == chain->options.warmup) *worker = (Worker){.sampler = worker->sampler};
    const uint64_t accepted = worker->tally.accepted;
    const Sweep sweep = sweep_for(chain, s);
    chain->plan->steps.items[s].sampler->update(worker->sampler, &sweep);
    worker->idle = worker->tally.accepted == accepted ? worker->idle + 1 : 0;
    if (worker->idle > worker->tally.stuck) worker->tally.stuck = worker->idle;
  }
  chain->sweeps++;
}

State *chain_state(Chain *chain) {
  return chain->state;
}

Tally chain_tally(const Chain *chain, size_t step) {
  return chain->workers[step].tally;
}
