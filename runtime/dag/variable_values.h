// Sets, draws and scores one variable in a state, on the scale that the model's author sees.
#ifndef TGM_DAG_VARIABLE_VALUES_H
#define TGM_DAG_VARIABLE_VALUES_H

#include "runtime/dag/state.h"

// Each array has the length of variable->value. A variable's parents must be set before it is.

// Gives an unobserved variable these values. False if one is outside its support.
bool variable_set(State *state, const Variable *variable, const double *values);

// Clamps each element of a continuous univariate variable to its law's normal scores of -3 and 3.
void variable_rein_in(State *state, const Variable *variable);

// A continuous univariate variable's values as probabilities under its law, and back.
void variable_get_quantiles(State *state, const Variable *variable, double *probabilities);
bool variable_set_quantiles(State *state, const Variable *variable, const double *probabilities);

// Whether its law can be drawn from: it is proper, and not the unobserved part of a joint law.
bool variable_can_draw(const Variable *variable);
// Replaces an unobserved variable by a draw given its parents. False if they are invalid.
bool variable_redraw(State *state, const Variable *variable, gsl_rng *rng);
// A draw given its parents that leaves the state alone: a replicate of an observed variable.
bool variable_replicate(State *state, const Variable *variable, gsl_rng *rng, double *out);
// Its mean given its parents.
void variable_expectation(State *state, const Variable *variable, double *out);

// The sum of its terms, which for an unobserved variable includes the Jacobian of its unknown.
double variable_log_density(State *state, const Variable *variable);
// That of all the observed variables.
double state_log_likelihood(State *state);

#endif
