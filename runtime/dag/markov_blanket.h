// The conditional density of one element of an unknown, at the cost of what that element reaches.
#ifndef TGM_DAG_MARKOV_BLANKET_H
#define TGM_DAG_MARKOV_BLANKET_H

#include "runtime/dag/state.h"
#include "runtime/dag/target.h"

// For each element of one unknown, the elements of other nodes that depend on it.
typedef struct MarkovBlanket MarkovBlanket;

const MarkovBlanket *blanket_new(Arena *arena, const Target *target, NodeId unknown);

// Between these two calls, nothing but blanket_move may change the state.
void blanket_open(const MarkovBlanket *blanket, State *state);
void blanket_close(const MarkovBlanket *blanket, State *state);

double blanket_value(const MarkovBlanket *blanket, const State *state, size_t element);
// The sum of the terms that the element reaches.
double blanket_log_density(const MarkovBlanket *blanket, const State *state, size_t element);
// How many elements of those terms are not finite.
size_t blanket_fault_count(const MarkovBlanket *blanket, const State *state, size_t element);
// Sets the element, brings what it reaches up to date, and returns blanket_log_density.
double blanket_move(const MarkovBlanket *blanket, State *state, size_t element, double value);

#endif
