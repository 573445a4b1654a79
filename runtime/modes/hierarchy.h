// Sorts a model's sampled variables by their place in its hierarchy, for the search for modes.
#ifndef TGM_MODES_HIERARCHY_H
#define TGM_MODES_HIERARCHY_H

#include "runtime/mcmc/model_analysis.h"

// Each list is of variables, parents first.
typedef struct Hierarchy {
  IndexList parameters; // short, with a fixed prior: coefficients and hyperparameters
  // The continuous parameters that no effect's spread depends on. A density that is climbed in the
  // rest rises without limit, into the neck of a funnel.
  IndexList climbable;
  IndexList structural; // the parameters that a field's precision reads
  IndexList located;    // the effects whose law has an unknown location
  IndexList labels;     // the unknowns, not variables, of the discrete effects
} Hierarchy;

Hierarchy hierarchy_of(Arena *arena, const ModelAnalysis *analysis);

// Whether it belongs among Hierarchy.parameters.
bool variable_is_parameter(const Model *model, const Variable *variable);

// The node that shifts the variable's unknown one for one, or NO_NODE.
NodeId variable_location(const Model *model, const Variable *variable);

#endif
