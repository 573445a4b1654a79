// Random-walk Metropolis in asinh(log x), for a positive x under a vague prior such as
// gamma(0.01, 0.01). Output calls it `leap`.
//
// If the data allow x to vanish, its log has a flat tail hundreds of units long, in which a
// trajectory that is tuned to the rest gets lost. This walk crosses it in a few steps.
#include "runtime/base/random.h"
#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/latent/latent_split.h"
#include "runtime/mcmc/sampler.h"

#include <math.h>

typedef struct TailWalk {
  Tape *tape;
  Snapshot *before;
} TailWalk;

static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  for (size_t s = 0, count = steps->count; s < count; s++) {
    const Step block = steps->items[s];
    if (!block.sampler->by_trajectories) continue;
    // With its field held still, a hyperparameter could not move far.
    const LatentSplit split = latent_split(arena, analysis, &block.variables);
    const Index *hyper = subgraph_new(arena, analysis->target, &split.hyper)->offset;
    for (size_t i = 0; i < block.variables.count; i++) {
      const Index v = block.variables.items[i];
      const Variable *variable = analysis_variable(analysis, v);
      if (reserved[v] || hyper[variable->unknown] != NO_INDEX ||
          !variable_is_vague(analysis->model, variable))
        continue;
      Step step = {.reason = "its prior is vague, so its log may have a long, flat tail to cross"};
      PUSH(arena, step.variables, v);
      const IndexList unknowns = analysis_unknowns(arena, analysis, &step.variables);
      step.setup = subgraph_new(arena, analysis->target, &unknowns);
      PUSH(arena, *steps, step);
    }
  }
}

static void *start(const void *setup, const Sweep *sweep) {
  const Subgraph *subgraph = setup;
  const TailWalk walk = {tape_new(subgraph, sweep->state),
                         snapshot_new(sweep->state, &subgraph->sources)};
  return COPY(state_arena(sweep->state), TailWalk, &walk, 1);
}

static void propose(const TailWalk *self, const Sweep *sweep) {
  double from = 0;
  tape_read(self->tape, &from);
  const double to = sinh(asinh(from) + TAIL_STEP * random_normal(sweep->rng));
  const double before = tape_value(self->tape) + log(hypot(1, from));
  snapshot_save(self->before);
  tape_write(self->tape, &to);
  const double log_ratio = tape_value(self->tape) + log(hypot(1, to)) - before;
  sweep->tally->evaluations++;
  // A step that overflows is no sign of trouble.
  if (!isfinite(log_ratio) || !sweep_accepts(sweep, log_ratio)) snapshot_restore(self->before);
}

// Before the chain has found the data, the tail would be a trap.
static void update(void *sampler, const Sweep *sweep) {
  for (int k = 0; k < TAIL_PROPOSALS && sweep->stage.phase != PHASE_INITIAL_BUFFER; k++)
    propose(sampler, sweep);
}

const Sampler leap_sampler = {.name = "leap",
                              .occasional = true,
                              .add_auxiliary = add_auxiliary,
                              .start = start,
                              .update = update};
