// One thread's values of a model's nodes, recomputed only when an input has changed.
#ifndef TGM_DAG_STATE_H
#define TGM_DAG_STATE_H

#include "runtime/dag/model.h"

typedef struct State State;

// Every unknown starts at zero.
State *state_new(Arena *arena, const Model *model);
const Model *state_model(const State *state);

// A node's current values. The array stays where it is, but is current only until the next edit.
const double *state_value(State *state, NodeId node);

// An unknown's values, to be written before anything else is asked of the state.
double *state_edit(State *state, NodeId unknown);

#endif
