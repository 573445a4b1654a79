// The independence sampler (Tierney 1994), with the variable's own law as the proposal: the last
// resort, which needs neither a gradient nor a density on the line. The law cancels from the ratio.
#include "runtime/dag/subgraph.h"
#include "runtime/dag/variable_values.h"
#include "runtime/mcmc/gibbs/scalar_update.h"

typedef struct Setup {
  const Variable *variable;
  const Subgraph *subgraph;      // of the terms other than the variable's own
  const MarkovBlanket *blankets; // of the same, if its elements are independent
} Setup;

typedef struct Independence {
  const Setup *setup;
  Tape *tape;
  double *current, *proposed;
} Independence;

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  return variable_can_draw(variable) ? NULL : "its law cannot be drawn from";
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "no other sampler can move it, so draws from its own law are accepted or not";
}

static const void *prepare(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  const Variable *variable = analysis_variable(analysis, variables->items[0]);
  const IndexList terms =
      target_terms_without(arena, analysis->target, variable->terms, variable->term_count);
  const Target *rest = target_new(arena, analysis->model, &terms);
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  const bool independent =
      variable->law.kind == LAW_UNIVARIATE && variable->value == variable->unknown;
  Setup *result = NEW(arena, Setup, 1);
  *result = (Setup){variable, subgraph_new(arena, rest, &unknowns),
                    independent ? blanket_new(arena, rest, variable->unknown) : NULL};
  return result;
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Subgraph *subgraph = ((const Setup *)shared)->subgraph;
  Independence *self = NEW(arena, Independence, 1);
  *self = (Independence){shared, tape_new(subgraph, sweep->state),
                         NEW(arena, double, subgraph->dimension),
                         NEW(arena, double, subgraph->dimension)};
  return self;
}

static void update_each(const Independence *self, const Sweep *sweep) {
  const MarkovBlanket *blanket = self->setup->blankets;
  if (!variable_replicate(sweep->state, self->setup->variable, sweep->rng, self->proposed)) return;
  blanket_open(blanket, sweep->state);
  for (size_t i = 0; i < self->setup->subgraph->dimension; i++) {
    const double before = blanket_log_density(blanket, sweep->state, i);
    if (!sweep_accepts(sweep, blanket_move(blanket, sweep->state, i, self->proposed[i]) - before))
      (void)blanket_move(blanket, sweep->state, i, self->current[i]);
  }
  blanket_close(blanket, sweep->state);
}

static void update(void *sampler, const Sweep *sweep) {
  const Independence *self = sampler;
  tape_read(self->tape, self->current);
  if (self->setup->blankets) {
    update_each(self, sweep);
    return;
  }
  const double before = tape_value(self->tape);
  const bool drawn = variable_redraw(sweep->state, self->setup->variable, sweep->rng);
  if (!sweep_accepts(sweep, drawn ? tape_value(self->tape) - before : NAN))
    tape_write(self->tape, self->current);
}

const Sampler prior_proposal_sampler = {.name = "metropolis",
                                        .cannot_sample = cannot_sample,
                                        .prefers = prefers,
                                        .prepare = prepare,
                                        .start = start,
                                        .update = update};
