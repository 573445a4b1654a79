// Questions about a variable's law, which the planner, fits, prediction and the lint share.
#ifndef TGM_DAG_ANALYSIS_LAW_QUERIES_H
#define TGM_DAG_ANALYSIS_LAW_QUERIES_H

#include "runtime/dag/state.h"
#include "runtime/dist/truncated.h"

// A variable of at most this length is taken for a coefficient or a hyperparameter.
enum { SHORT_VARIABLE = 24 };

enum { LAW_INPUT_COUNT = MAX_PARAMETERS + 5 };

// Each node that a law reads: its arguments, and then the rest. NO_NODE where it has none.
NodeId *law_input_slot(Law *law, size_t which);
NodeId law_input_at(const Law *law, size_t which);

// Whether the law is the distribution of this name, of numbers or of arrays.
bool law_is(const Law *law, const char *name);
// Whether it reads nothing random.
bool law_is_constant(const Model *model, const Law *law);
// Whether a variable is unobserved, and has such a law.
bool variable_has_fixed_prior(const Model *model, const Variable *variable);

// The univariate law, or the margin, of element i. It refers to `parameters`.
Truncated law_margin_at(State *state, const Law *law, size_t i, double parameters[MAX_PARAMETERS]);
// The same before sampling, of a law that is constant.
Truncated law_constant_margin_at(const Model *model, const Law *law, size_t i,
                                 double parameters[MAX_PARAMETERS]);

// The rows C, with C u = 0, that a variable's unknown u must satisfy, or NULL.
const Sparse *variable_constraints(const Variable *variable);

// Whether it is one positive number whose log spans over 20 between its prior's 5% and 95% points.
bool variable_is_vague(const Model *model, const Variable *variable);

// Whether a variable is counted, or has an atom: no sampler for densities can move it.
bool variable_has_atoms(const Variable *variable);

#endif
