// What the planner learns of a model before it asks the samplers.
#ifndef TGM_SAMPLE_SURVEY_H
#define TGM_SAMPLE_SURVEY_H

#include "runtime/dag/target.h"

// A variable of at most this length is taken for a coefficient or a hyperparameter.
enum { SHORT_VARIABLE = 24 };

typedef struct Survey {
  const Model *model;
  const bool *predictive; // by variable: nothing observed depends on it, so it is simply drawn
  const Target *target;   // the terms of every other variable
  const bool *rough;      // by node: the target jumps as it changes, or it is opaque
  const bool *opaque;     // by node: it feeds an extern that has no gradient
  const bool *costly;     // by node: a change costs a sparse factorisation
  const bool *solitary;   // by variable: it shares no term with another that has a gradient
} Survey;

// `retained`, by variable, keeps a variable in the target even if nothing depends on it.
const Survey *survey_new(Arena *arena, const Model *model, const bool *retained);

// Sorts the `chosen` variables into groups that share no term: group[v] is the first variable of
// v's, or NO_INDEX if v is not chosen.
const Index *survey_groups(Arena *arena, const Survey *survey, const bool *chosen);

static inline const Variable *survey_variable(const Survey *survey, Index variable) {
  return &survey->model->variables.items[variable];
}

static inline const Variable *unknown_variable(const Model *model, NodeId unknown) {
  return &model->variables.items[model_node(model, unknown)->variable];
}

// By variable: it is sampled, smooth and not `reserved`, and a change costs no factorisation.
bool *survey_cheap_to_move(Arena *arena, const Survey *survey, const bool *reserved);

IndexList survey_unknowns(Arena *arena, const Survey *survey, const IndexList *variables);

// The rows C, with C u = 0, that a variable's unknown u must satisfy, or NULL.
const Sparse *variable_constraints(const Variable *variable);

// Why the target has no gradient in a variable, or NULL if it has.
const char *survey_gradient_obstacle(const Survey *survey, const Variable *variable);

// Whether it is one positive number whose log spans over 20 between its prior's 5% and 95% points.
bool variable_is_vague(const Model *model, const Variable *variable);

// Whether a variable is counted, or has an atom: no sampler for densities can move it.
bool variable_has_atoms(const Variable *variable);

#endif
