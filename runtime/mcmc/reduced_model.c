// Fills in the variables of a reduced model, and borrows the moves of its plan.
#include "runtime/mcmc/reduced_model.h"

void reduced_keep_variable(Model *model, Variable variable) {
  if (variable.unknown != NO_NODE)
    model->nodes.items[variable.unknown].variable = (Index)model->variables.count;
  PUSH(model->arena, model->variables, variable);
}

void reduced_add_factor(Model *model, NodeId term) {
  reduced_keep_variable(model, (Variable){.name = "",
                                          .law.distribution = distribution_named("flat"),
                                          .value = term,
                                          .implicit = true,
                                          .term_count = 1,
                                          .terms = {term}});
}

MoveList reduced_moves(Arena *arena, const Model *model, Noncentring *form) {
  const Plan *plan = plan_new(arena, model, NULL, 0);
  form->analysis = plan->analysis;
  const MoveList moves = plan->moves;
  for (size_t m = 0; m < moves.count; m++) {
    if (moves.items[m].noncentring) return (MoveList){0};
    moves.items[m].noncentring = form;
  }
  return moves;
}

MoveList reduced_try(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables,
                     MoveList (*plan)(Arena *, const ModelAnalysis *, const IndexList *)) {
  Arena *own = arena_child(arena);
  const MoveList moves = plan(own, analysis, variables);
  if (moves.count == 0) arena_free(own);
  return moves;
}
