// Metropolis-Hastings on the parameters' marginal density (Liu 1994). Given many states,
// the parameters are pinned far more tightly than the data pin them, so Gibbs steps crawl.
#include "runtime/mcmc/discrete/collapsed.h"

#include "runtime/mcmc/adapt/hyper_proposal.h"
#include "runtime/mcmc/gibbs/marginal_walk.h"

// A random walk needs more steps in more dimensions, and each costs a filling of the tables.
enum { PARAMETERS_TO_A_PROPOSAL = 4 };

struct Collapsed {
  size_t proposals; // in a round
  MarginalWalk *walk;
  BlockTables *block; // during an update
  double *spare_tables;
};

const Subgraph *collapsed_parameters(Arena *arena, const ModelAnalysis *analysis,
                                     const IndexList *variables) {
  const IndexList tied = analysis_tied_to(arena, analysis, variables);
  IndexList parameters = {0}, terms = {0};
  size_t dimension = 0;
  for (size_t i = 0; i < tied.count; i++) {
    const Variable *variable = analysis_variable(analysis, tied.items[i]);
    if (variable->discrete) continue;
    if (variable_has_atoms(variable) || variable->law.field ||
        analysis->costly[variable->unknown] || analysis->retained[tied.items[i]])
      return NULL;
    PUSH(arena, parameters, variable->unknown);
    dimension += node_length(analysis->model, variable->unknown);
  }
  if (dimension == 0 || dimension > MOST_HYPERPARAMETERS) return NULL;
  const IndexList unknowns = analysis_unknowns(arena, analysis, variables);
  const Subgraph *summed = subgraph_new(arena, analysis->target, &unknowns);
  for (size_t t = 0; t < analysis->target->terms.count; t++)
    if (summed->offset[analysis->target->terms.items[t]] == NO_INDEX)
      PUSH(arena, terms, analysis->target->terms.items[t]);
  return subgraph_new(arena, target_new(arena, analysis->model, &terms), &parameters);
}

Collapsed *collapsed_new(State *state, const Subgraph *parameters, const DiscreteBlock *block) {
  Arena *arena = state_arena(state);
  const Collapsed self = {.proposals = (parameters->dimension - 1) / PARAMETERS_TO_A_PROPOSAL + 1,
                          .walk = marginal_walk_new(state, parameters),
                          .spare_tables = NEW(arena, double, block->elimination.table_size)};
  return COPY(arena, Collapsed, &self, 1);
}

static double sum_out(void *context, const Sweep *sweep) {
  const Collapsed *self = context;
  return block_sum_out(self->block, sweep);
}

static void swap_tables(void *context) {
  Collapsed *self = context;
  double *tables = self->block->tables;
  self->block->tables = self->spare_tables, self->spare_tables = tables;
}

void collapsed_update(Collapsed *self, BlockTables *block, const Sweep *sweep) {
  self->block = block;
  marginal_walk_update(self->walk, &(Integral){self, sum_out, swap_tables}, sum_out(self, sweep),
                       self->proposals, sweep);
}

void collapsed_archive(Collapsed *self, Archive *archive) {
  marginal_walk_archive(self->walk, archive);
}
