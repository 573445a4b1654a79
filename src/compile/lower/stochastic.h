// Lowers `~` statements to the model's random variables.
#ifndef TGM_COMPILE_LOWER_STOCHASTIC_H
#define TGM_COMPILE_LOWER_STOCHASTIC_H

#include "src/builtins/law.h"
#include "src/compile/shape/node_array.h"

// A stochastic relation: some elements of a name, and the law that they follow.
typedef struct Relation {
  Symbol *symbol;
  const Value *law;
  Broadcast broadcast;
  const Value *data;    // in that shape, with NaN where missing; or NULL
  const Index *element; // each one's position in the name, or NULL if they are all, in order
  NodeId unknown;       // of a recurrence, made in advance
} Relation;

// The position in its name of the relation's element i.
static inline Index relation_element(const Relation *relation, size_t i) {
  return relation->element ? relation->element[i] : (Index)i;
}

// shape/stochastic_shape.c

// The shape that a law has of itself.
bool law_shape(CompileContext *ctx, const Value *law, Broadcast *broadcast);
// How many of the last axes make up one draw: 1 for a vector's law, 2 for a matrix's.
size_t law_event_rank(const LawValue *law);
// The same for one of its arguments.
size_t law_argument_rank(const LawValue *law, size_t k);
// An axis of positions takes the labels that a use has for it.
const Dimension *relabelled(CompileContext *ctx, const Dimension *own, const Dimension *asked);
// Lowers a name that has one statement, in the shape that its data, its law or its uses give it.
const Value *lower_whole(Compiler *compiler, Symbol *symbol, const Value *law);

// stochastic.c

const Value *lower_stochastic(Compiler *compiler, const Relation *relation);
// Builds these elements of the relation (or, for NULL, all) as one variable. `law` has their
// arguments.
NodeId lower_elements(Compiler *compiler, const Relation *relation, const Law *law,
                      const Index *subset, size_t count);
// Observes an event for each of those elements, given the log of its probability.
void observe_events(Compiler *compiler, const Relation *relation, NodeId log_probability,
                    const Index *subset, size_t count);

// Multiplies the prior by exp of the sum of a node, as a term of the latest variable that it reads.
void add_factor(Model *model, NodeId log_factor);

// censoring.c

// The interval that a censored value lies in. An end with no node is open.
typedef struct CensoringInterval {
  ArraySlot end[2];
  bool *absorbed; // the flag of the dinterval or dround that it comes from, or NULL
} CensoringInterval;

// An element of a node as the end of a window, which is open if that is infinite.
ArraySlot window_end(const CompileContext *ctx, NodeId node, size_t offset);
// For a univariate law, already broadcast, of a name that may be censored.
NodeId lower_censored(Compiler *compiler, const Relation *relation, const LawValue *law);
// Observes the probability of each element's window, in a variable for each kind of window.
// `hidden` says whether the values are then drawn inside their windows, or else are the data.
NodeId lower_windows(Compiler *compiler, const Relation *relation, const LawValue *law,
                     const CensoringInterval *windows, bool hidden);
// Observes that each element of `x` lies in its window: the density is zero elsewhere.
bool observe_windows(Compiler *compiler, const Relation *relation, const Value *x,
                     const CensoringInterval *windows);
// Does so for the vectors `x` of a multivariate law with C( , ) bounds.
bool censor_vectors(Compiler *compiler, const Relation *relation, const Value *x);

// recorded_bounds.c

// If a response's column has cells such as <5, takes their numbers as its data.
void read_cell_bounds(Compiler *compiler, Symbol *symbol, const DataColumn *column);
// For a univariate law, already broadcast, and data of which some may be only bounds.
NodeId lower_recorded_bounds(Compiler *compiler, const Relation *relation, const LawValue *law);

// mesh_field.c

// The random name is a part of the relation's, on the vertices; the result is at the sites.
const Value *lower_mesh_field(Compiler *compiler, const Relation *relation);

// potential.c: follows the building of every name.

void lower_potentials(Compiler *compiler);

// recurrence.c

// If it can, gives a recurrence's statement all its values in advance, as one variable.
bool recurrence_open(Compiler *compiler, Definition *definition);
// The statement that the relation belongs to, if that was opened; or else NULL.
const Definition *recurrence_of(const Relation *relation);
NodeId lower_recurrence(Compiler *compiler, const Relation *relation, const Law *law);

// stochastic_arrays.c, stochastic_symmetric.c and row_margins.c

const Value *lower_categorical(Compiler *compiler, const Relation *relation);
const Value *lower_multivariate(Compiler *compiler, const Relation *relation);
const Value *lower_symmetric(Compiler *compiler, const Relation *relation);

// As lower_whole, for a tgmrf in a model with new rows. If their margins differ from their nodes',
// the value is by row: each has its node's normal score, through its own margin.
const Value *lower_with_row_margins(Compiler *compiler, Symbol *symbol, const Value *law);

// support.c

// Text counts from 1, in the order of its levels.
const Value *as_observation(const CompileContext *ctx, const Value *data);
// Whether the data are numbers, with nothing undefined that is not just missing.
bool check_observable(CompileContext *ctx, const Relation *relation);
// Whether the data lie in the support of a univariate law, whose arguments are broadcast to them.
bool check_support(CompileContext *ctx, const Relation *relation, const Value *data,
                   const LawValue *law);
// Says that the data must be `rule`, and that an element is not.
bool refuse_datum(CompileContext *ctx, const Relation *relation, const Value *data,
                  const char *rule, size_t element, size_t also);
// Data given by row, for each element of a shape that the rows look up; missing where none does.
const Value *data_by_element(CompileContext *ctx, const Value *data, const Shape *shape);

#endif
