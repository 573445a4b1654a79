// One thread's values of a model's nodes, recomputed only when an input has changed.
#ifndef TGM_DAG_STATE_H
#define TGM_DAG_STATE_H

#include "runtime/base/archive.h"
#include "runtime/dag/model.h"

typedef struct State State;

// Every unknown starts at zero.
State *state_new(Arena *arena, const Model *model);
const Model *state_model(const State *state);

// A node's current values. The array stays where it is, but is current only until the next edit.
const double *state_value(State *state, NodeId node);

// An unknown's values, to be written before anything else is asked of the state.
double *state_edit(State *state, NodeId unknown);

// Gives another state of the same model these unknowns' values.
void state_copy(State *from, const IndexList *unknowns, State *to);

// A held node keeps the values that it has now, whatever happens to its inputs, until it is let go.
void state_hold(State *state, NodeId node, bool held);

// The factors and scratch that this state keeps for a field, and memory that lasts as long as it.
FieldWork *state_field_work(State *state, const Field *field);
Arena *state_arena(State *state);

// The work of all its evaluations so far, in nominal nanoseconds: counted, and not timed, so that
// what depends on it is repeatable. It is within a factor of about three of the time.
uint64_t state_work(const State *state);
// Counts work that was done on its behalf, outside the DAG.
void state_add_work(State *state, double work);

// Every node, and not the unknowns alone: one that was updated an element at a time may differ in
// its last bit from the same node computed afresh.
void state_archive(State *state, Archive *archive);

// A copy of some nodes' values, to go back to after a rejected proposal at no cost of computing.
typedef struct Snapshot Snapshot;
Snapshot *snapshot_new(State *state, const IndexList *nodes);
void snapshot_save(Snapshot *snapshot);
void snapshot_restore(const Snapshot *snapshot);

#endif
