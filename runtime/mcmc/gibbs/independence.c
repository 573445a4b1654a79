// Metropolis-Hastings with the variable's own law as the proposal: the last resort, which needs
// neither a gradient nor a density on the line.
#include "runtime/dag/subgraph.h"
#include "runtime/dag/variable_values.h"
#include "runtime/mcmc/gibbs/sitewise.h"

typedef struct Design {
  const Variable *variable;
  const Subgraph *subgraph;   // of the terms other than the variable's own
  const MarkovBlanket *sites; // of the same, if its elements are independent
} Design;

typedef struct Proposer {
  const Design *design;
  Tape *tape;
  double *current, *proposed;
} Proposer;

static const char *cannot_sample(const ModelAnalysis *analysis, const Variable *variable) {
  (void)analysis;
  return variable_can_draw(variable) ? NULL : "its law cannot be drawn from";
}

static const char *prefers(Arena *arena, const ModelAnalysis *analysis,
                           const IndexList *variables) {
  (void)arena, (void)analysis, (void)variables;
  return "no other sampler can move it, so draws from its own law are accepted or not";
}

static const void *design(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables) {
  const Variable *variable = analysis_variable(analysis, variables->items[0]);
  const IndexList terms =
      target_terms_without(arena, analysis->target, variable->terms, variable->term_count);
  const Target *rest = target_new(arena, analysis->model, &terms);
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  const bool independent =
      variable->law.kind == LAW_UNIVARIATE && variable->value == variable->unknown;
  Design *result = NEW(arena, Design, 1);
  *result = (Design){variable, subgraph_new(arena, rest, &unknowns),
                     independent ? blanket_new(arena, rest, variable->unknown) : NULL};
  return result;
}

static void *start(const void *shared, const Sweep *sweep) {
  Arena *arena = state_arena(sweep->state);
  const Subgraph *subgraph = ((const Design *)shared)->subgraph;
  Proposer *proposer = NEW(arena, Proposer, 1);
  *proposer =
      (Proposer){shared, tape_new(subgraph, sweep->state), NEW(arena, double, subgraph->dimension),
                 NEW(arena, double, subgraph->dimension)};
  return proposer;
}

static void update_each(const Proposer *proposer, const Sweep *sweep) {
  const MarkovBlanket *map = proposer->design->sites;
  if (!variable_replicate(sweep->state, proposer->design->variable, sweep->rng, proposer->proposed))
    return;
  blanket_open(map, sweep->state);
  for (size_t i = 0; i < proposer->design->subgraph->dimension; i++) {
    const double before = blanket_log_density(map, sweep->state, i);
    if (!sweep_accepts(sweep, blanket_move(map, sweep->state, i, proposer->proposed[i]) - before))
      (void)blanket_move(map, sweep->state, i, proposer->current[i]);
  }
  blanket_close(map, sweep->state);
}

static void update(void *sampler, const Sweep *sweep) {
  const Proposer *proposer = sampler;
  tape_read(proposer->tape, proposer->current);
  if (proposer->design->sites) {
    update_each(proposer, sweep);
    return;
  }
  const double before = tape_value(proposer->tape);
  const bool drawn = variable_redraw(sweep->state, proposer->design->variable, sweep->rng);
  if (!sweep_accepts(sweep, drawn ? tape_value(proposer->tape) - before : NAN))
    tape_write(proposer->tape, proposer->current);
}

const Sampler prior_proposal_sampler = {.name = "metropolis",
                                        .cannot_sample = cannot_sample,
                                        .prefers = prefers,
                                        .design = design,
                                        .start = start,
                                        .update = update};
