// Runs the planner's own samplers, a chain to a job.
#include "src/compare/fresh_draws.h"

#include "runtime/mcmc/chain.h"
#include "runtime/stats/mixing.h"
#include "src/run/workers.h"

#include <stdatomic.h>

static const uint64_t first_chain = UINT64_C(1) << 42; // far from any of a run's

typedef struct Work {
  const Plan *plan;
  const PosteriorSample *posterior;
  ChainLengths lengths;
  uint64_t seed;
  atomic_bool failed;
} Work;

static void run_chain(Arena *arena, void *context, size_t job) {
  Work *work = context;
  const ChainLengths *lengths = &work->lengths;
  const ChainOptions options = {
      .seed = work->seed, .id = first_chain + job, .warmup = lengths->warmup};
  Chain *chain = chain_new(arena, work->plan, &options);
  StartFailure failure;
  if (!chain_start(chain, &failure)) {
    work->failed = true;
    return;
  }
  Tape *tape = tape_new(work->posterior->joint, chain_state(chain));
  for (size_t sweep = 0; sweep < lengths->warmup; sweep++)
    chain_sweep(chain);
  for (size_t draw = 0; draw < lengths->draws; draw++) {
    for (size_t sweep = 0; sweep < lengths->thin; sweep++)
      chain_sweep(chain);
    tape_read(tape, posterior_point(work->posterior, job * lengths->draws + draw));
  }
}

bool fresh_draws(Arena *arena, const Model *model, ChainLengths lengths, SeedAndThreads options,
                 PosteriorSample *posterior) {
  const ModelAnalysis *analysis =
      analysis_new(arena, model, NEW(arena, bool, model->variables.count));
  *posterior = posterior_new(arena, analysis, lengths.chains, lengths.draws);
  Work work = {plan_new(arena, model, NULL, 0), posterior, lengths, options.seed, false};
  run_jobs(arena, (Jobs){run_chain, &work, lengths.chains}, options.threads);
  return !work.failed;
}

double largest_rhat(Arena *arena, const PosteriorSample *posterior) {
  const size_t half = posterior->length / 2, count = 2 * half * posterior->chains;
  Arena *scratch = arena_child(arena);
  Mixing *mixing = mixing_new(scratch, 2 * posterior->chains, half);
  double *column = NEW(scratch, double, count), largest = NAN;
  for (size_t i = 0; i < posterior->joint->dimension; i++) {
    for (size_t k = 0; k < count; k++)
      column[k] =
          posterior_point(posterior, k / (2 * half) * posterior->length + k % (2 * half))[i];
    largest = fmax(largest, mixing_rhat(mixing, column));
  }
  arena_free(scratch);
  return largest;
}
