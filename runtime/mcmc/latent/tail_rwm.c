// Moves a positive number under a vague prior, such as gamma(0.01, 0.01), by long leaps.
//
// If the data allow it to vanish, its log has a flat tail hundreds of units long, in which a
// trajectory that is tuned to the rest gets lost. A random walk in asinh(log x) crosses it at once.
#include "runtime/base/random.h"
#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/latent/latent_split.h"
#include "runtime/mcmc/sampler.h"

#include <math.h>

enum { LEAPS = 2 }; // in a round

typedef struct Leaper {
  Tape *tape;
  Snapshot *before;
} Leaper;

static bool lists(const IndexList *list, Index item) {
  for (size_t i = 0; i < list->count; i++)
    if (list->items[i] == item) return true;
  return false;
}

static void add_auxiliary(Arena *arena, const ModelAnalysis *analysis, const bool *reserved,
                          StepList *steps) {
  for (size_t s = 0, count = steps->count; s < count; s++) {
    const Step block = steps->items[s];
    if (!block.sampler->by_trajectories) continue;
    // With its field held still, a hyperparameter cannot leap.
    const LatentSplit split = latent_split(arena, analysis, &block.variables);
    for (size_t i = 0; i < block.variables.count; i++) {
      const Index v = block.variables.items[i];
      const Variable *variable = analysis_variable(analysis, v);
      if (reserved[v] || lists(&split.hyper, variable->unknown) ||
          !variable_is_vague(analysis->model, variable))
        continue;
      Step step = {.reason = "its prior is vague, so its log may have a long, flat tail to cross"};
      PUSH(arena, step.variables, v);
      const IndexList unknowns = analysis_unknowns(arena, analysis, &step.variables);
      step.design = subgraph_new(arena, analysis->target, &unknowns);
      PUSH(arena, *steps, step);
    }
  }
}

static void *start(const void *design, const Sweep *sweep) {
  const Subgraph *subgraph = design;
  const Leaper leaper = {tape_new(subgraph, sweep->state),
                         snapshot_new(sweep->state, &subgraph->sources)};
  return COPY(state_arena(sweep->state), Leaper, &leaper, 1);
}

static void leap(const Leaper *self, const Sweep *sweep) {
  double from = 0;
  tape_read(self->tape, &from);
  const double to = sinh(asinh(from) + 1.5 * random_normal(sweep->rng));
  const double before = tape_value(self->tape) + log(hypot(1, from));
  snapshot_save(self->before);
  tape_write(self->tape, &to);
  const double log_ratio = tape_value(self->tape) + log(hypot(1, to)) - before;
  sweep->tally->evaluations++;
  // A leap that overflows is no sign of trouble.
  if (!isfinite(log_ratio) || !sweep_accepts(sweep, log_ratio)) snapshot_restore(self->before);
}

// Before the chain has found the data, the tail would be a trap.
static void update(void *sampler, const Sweep *sweep) {
  for (int k = 0; k < LEAPS && sweep->stage.phase != PHASE_INITIAL_BUFFER; k++)
    leap(sampler, sweep);
}

const Sampler leap_sampler = {.name = "leap",
                              .occasional = true,
                              .add_auxiliary = add_auxiliary,
                              .start = start,
                              .update = update};
