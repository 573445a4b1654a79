// Moves counts that have a fixed total, such as a latent multinomial's. Each in turn is paired with
// another at random, and their sum is shared out anew by a slice sampler that only shrinks (Neal
// 2003). docs/internals/discrete.md shows that this is valid.
#include "runtime/base/random.h"
#include "runtime/dag/subgraph.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/sampler.h"

typedef struct Setup {
  const Variable *variable;
  const Subgraph *subgraph;
} Setup;

typedef struct FixedSum {
  const Setup *setup;
  Tape *tape;
  double *counts; // the variable's values, of which all but the last are its unknown
} FixedSum;

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  return variable->discrete && variable->law.kind == LAW_MULTIVARIATE
             ? NULL
             : "it is not a vector of counts with a total";
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "its counts have a fixed total, so they trade in pairs";
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  const Setup result = {analysis_variable(analysis, variables->items[0]),
                        subgraph_new(arena, analysis->target, &unknowns)};
  return COPY(arena, Setup, &result, 1);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Setup *setup = shared;
  const FixedSum self = {
      setup, tape_new(setup->subgraph, sweep->state),
      NEW(arena, double, node_length(state_model(sweep->state), setup->variable->value))};
  return COPY(arena, FixedSum, &self, 1);
}

// Leaves the state at the new counts, and returns their density.
static double share_pair(const FixedSum *self, const Sweep *sweep, size_t i, size_t j,
                         double density) {
  const double held = self->counts[i], both = held + self->counts[j];
  const double level = density + log(random_uniform(sweep->rng));
  for (double low = 0, high = both; both > 0;) {
    const double share = fmin(high, low + floor((high - low + 1) * random_uniform(sweep->rng)));
    self->counts[i] = share, self->counts[j] = both - share;
    tape_write(self->tape, self->counts);
    if (share == held) break;
    const double reached = tape_value(self->tape);
    sweep->tally->evaluations++;
    if (reached > level && isfinite(reached)) return reached;
    if (share < held)
      low = share + 1;
    else
      high = share - 1;
  }
  return density;
}

static void update(void *sampler, const Sweep *sweep) {
  const FixedSum *self = sampler;
  const NodeId value = self->setup->variable->value;
  const size_t length = node_length(state_model(sweep->state), value);
  vector_copy(length, state_value(sweep->state, value), self->counts);
  double density = tape_value(self->tape);
  for (size_t i = 0; length > 1 && i < length; i++)
    density = share_pair(self, sweep, i,
                         (i + 1 + gsl_rng_uniform_int(sweep->rng, length - 1)) % length, density);
  sweep->tally->proposals++;
  sweep->tally->accepted++;
}

const Sampler transfer_sampler = {.name = "transfer",
                                  .cannot_sample = cannot_sample,
                                  .prefers = prefers,
                                  .prepare = prepare,
                                  .start = start,
                                  .update = update};
