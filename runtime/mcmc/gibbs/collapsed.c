// Metropolis-Hastings on the parameters' marginal density (Liu 1994). Given many states,
// the parameters are pinned far more tightly than the data pin them, so Gibbs steps crawl.
#include "runtime/mcmc/gibbs/collapsed.h"

#include "runtime/math/vector.h"
#include "runtime/mcmc/adapt/hyper_proposal.h"

#include <float.h>

// A random walk needs more steps in more dimensions, and each costs a filling of the tables.
enum { PARAMETERS_TO_A_PROPOSAL = 4 };

struct Collapsed {
  size_t dimension;
  Tape *tape;
  HyperProposal *proposal;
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
  const Collapsed self = {parameters->dimension, tape_new(parameters, state),
                          hyper_proposal_new(arena, parameters->dimension),
                          NEW(arena, double, block->elimination.table_size)};
  return COPY(arena, Collapsed, &self, 1);
}

static void swap_tables(Collapsed *self, BlockTables *block) {
  double *tables = block->tables;
  block->tables = self->spare_tables, self->spare_tables = tables;
}

void collapsed_update(Collapsed *self, BlockTables *block, const Sweep *sweep) {
  double current[MOST_HYPERPARAMETERS], proposed[MOST_HYPERPARAMETERS];
  tape_read(self->tape, current);
  double density = tape_value(self->tape) + block_sum_out(block, sweep);
  for (size_t p = 0; p < self->dimension; p += PARAMETERS_TO_A_PROPOSAL) {
    double log_ratio = hyper_proposal_draw(self->proposal, sweep, current, proposed);
    tape_write(self->tape, proposed);
    swap_tables(self, block);
    const double reached = tape_value(self->tape) + block_sum_out(block, sweep);
    log_ratio = isfinite(reached) ? log_ratio + reached - density : -DBL_MAX;
    hyper_proposal_learn(self->proposal, sweep->stage, acceptance_probability(log_ratio));
    if (sweep_accepts(sweep, log_ratio)) {
      vector_copy(self->dimension, proposed, current);
      density = reached;
    } else {
      tape_write(self->tape, current);
      swap_tables(self, block);
    }
  }
  if (stage_in_window(sweep->stage)) hyper_proposal_remember(self->proposal, current);
  if (stage_closes_window(sweep->stage))
    (void)hyper_proposal_refit(self->proposal, sweep->stage, proposed);
}

void collapsed_archive(Collapsed *self, Archive *archive) {
  hyper_proposal_archive(self->proposal, archive);
}
