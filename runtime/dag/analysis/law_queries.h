// Questions about a variable's law, which the planner, fits, prediction and the lint share.
#ifndef TGM_DAG_ANALYSIS_LAW_QUERIES_H
#define TGM_DAG_ANALYSIS_LAW_QUERIES_H

#include "runtime/dag/model.h"

// A variable of at most this length is taken for a coefficient or a hyperparameter.
enum { SHORT_VARIABLE = 24 };

// The rows C, with C u = 0, that a variable's unknown u must satisfy, or NULL.
const Sparse *variable_constraints(const Variable *variable);

// Whether it is one positive number whose log spans over 20 between its prior's 5% and 95% points.
bool variable_is_vague(const Model *model, const Variable *variable);

// Whether a variable is counted, or has an atom: no sampler for densities can move it.
bool variable_has_atoms(const Variable *variable);

#endif
