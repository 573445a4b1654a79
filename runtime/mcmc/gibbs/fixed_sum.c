// Moves counts that have a fixed total, such as a latent multinomial's. Each in turn trades with
// another, chosen at random, by a slice through every way of sharing what the two hold.
#include "runtime/base/random.h"
#include "runtime/dag/subgraph.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/sampler.h"

typedef struct Design {
  const Variable *variable;
  const Subgraph *subgraph;
} Design;

typedef struct Trader {
  const Design *design;
  Tape *tape;
  double *counts; // the variable's values, of which all but the last are its unknown
} Trader;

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

static const void *design(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  const Design result = {analysis_variable(analysis, variables->items[0]),
                         subgraph_new(arena, analysis->target, &unknowns)};
  return COPY(arena, Design, &result, 1);
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Design *plan = shared;
  const Trader self = {
      plan, tape_new(plan->subgraph, sweep->state),
      NEW(arena, double, node_length(state_model(sweep->state), plan->variable->value))};
  return COPY(arena, Trader, &self, 1);
}

// Leaves the state at the new counts, and returns their density.
static double trade(const Trader *self, const Sweep *sweep, size_t i, size_t j, double density) {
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
  const Trader *self = sampler;
  const NodeId value = self->design->variable->value;
  const size_t length = node_length(state_model(sweep->state), value);
  vector_copy(length, state_value(sweep->state, value), self->counts);
  double density = tape_value(self->tape);
  for (size_t i = 0; length > 1 && i < length; i++)
    density = trade(self, sweep, i, (i + 1 + gsl_rng_uniform_int(sweep->rng, length - 1)) % length,
                    density);
  sweep->tally->proposals++;
  sweep->tally->accepted++;
}

const Sampler transfer_sampler = {.name = "transfer",
                                  .cannot_sample = cannot_sample,
                                  .prefers = prefers,
                                  .design = design,
                                  .start = start,
                                  .update = update};
