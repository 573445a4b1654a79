// What the planner learns of a model before it asks the samplers.
#ifndef TGM_MCMC_MODEL_ANALYSIS_H
#define TGM_MCMC_MODEL_ANALYSIS_H

#include "runtime/dag/analysis/law_queries.h"
#include "runtime/dag/target.h"
#include "runtime/lgm/marginal_model.h"

typedef struct ModelAnalysis {
  const Model *model;
  const bool *predictive;    // by variable: nothing observed depends on it, so it is simply drawn
  const Target *target;      // the terms of every other variable
  const bool *discontinuous; // by node: the target jumps as it changes, or it is opaque
  const bool *no_gradient;   // by node: it feeds an extern that has no gradient
  const bool *costly;        // by node: a change costs a sparse factorisation
  const bool *isolated;      // by variable: it shares no term with another that has a gradient
  const bool *retained; // by variable, as given: the planner retains those that a request names
  MarginalModel marginal;
} ModelAnalysis;

// `retained`, by variable, keeps a variable in the target even if nothing depends on it.
const ModelAnalysis *analysis_new(Arena *arena, const Model *model, const bool *retained);

// Sorts the `chosen` variables into groups that share no term: group[v] is the first variable of
// v's, or NO_INDEX if v is not chosen.
const Index *analysis_groups(Arena *arena, const ModelAnalysis *analysis, const bool *chosen);

// The same groups, by variable: the members of the one that it is first in, or else none.
const IndexList *analysis_group_members(Arena *arena, const ModelAnalysis *analysis,
                                        const bool *chosen);

// The other unobserved variables that share a term with any of these.
IndexList analysis_tied_to(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables);

static inline const Variable *analysis_variable(const ModelAnalysis *analysis, Index variable) {
  return &analysis->model->variables.items[variable];
}

static inline const Variable *unknown_variable(const Model *model, NodeId unknown) {
  return &model->variables.items[model_node(model, unknown)->variable];
}

// By variable: it is sampled, smooth and not `reserved`, and a change costs no factorisation.
bool *analysis_cheap_to_move(Arena *arena, const ModelAnalysis *analysis, const bool *reserved);

IndexList analysis_unknowns(Arena *arena, const ModelAnalysis *analysis,
                            const IndexList *variables);

// Whether only one number is sampled. ARMS draws that independently, in less time than the command
// takes to start.
bool analysis_has_one_unknown(const ModelAnalysis *analysis);

// Why the target has no gradient in a variable, or NULL if it has.
const char *analysis_gradient_obstacle(const ModelAnalysis *analysis, const Variable *variable);

// Of the variables that are not simply predicted, constants included.
double analysis_log_density(const ModelAnalysis *analysis, State *state);

#endif
