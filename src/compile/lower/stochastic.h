// Turns `~` statements into the model's random variables.
#ifndef TGM_COMPILE_LOWER_STOCHASTIC_H
#define TGM_COMPILE_LOWER_STOCHASTIC_H

#include "src/builtins/law.h"
#include "src/compile/compiler.h"

// Some elements of a name, to be drawn from one law.
typedef struct Relation {
  Symbol *symbol;
  const Value *law;
  Broadcast broadcast;
  const Value *data;    // in the frame, with NaN where missing; or NULL
  const Index *element; // each one's position in the name, or NULL if they are all, in order
  NodeId unknown;       // of a series, made in advance
} Relation;

// random_shape.c

// The shape that a law has of itself.
bool law_shape(CompileContext *ctx, const Value *law, Broadcast *broadcast);
// How many of the last axes make up one draw: 1 for a vector's law, 2 for a matrix's.
size_t law_event_rank(const LawValue *law);
// The same for one of its arguments.
size_t law_argument_rank(const LawValue *law, size_t k);
// An axis of positions takes the labels that a use has for it.
const Dimension *relabelled(const CompileContext *ctx, const Dimension *own,
                            const Dimension *asked);
// Draws a name that has one statement, in the shape that its data, its law or its uses give it.
const Value *lower_whole(Compiler *compiler, Symbol *symbol, const Value *law);

// random.c

const Value *lower_stochastic(Compiler *compiler, const Relation *relation);
// Builds these elements of the draw (with none: all) as one variable. `law` has their arguments.
NodeId lower_elements(Compiler *compiler, const Relation *relation, const Law *law,
                      const Index *subset, size_t count);
// Observes an event for each of those elements, given the log of its probability.
void observe_events(Compiler *compiler, const Relation *relation, NodeId log_probability,
                    const Index *subset, size_t count);

// censoring.c

// Tells each name of the model block which dinterval(), dround() and sums constrain it.
void link_observed_functions(Compiler *compiler);
// For a univariate law, with its arguments in the frame, of a name that may be censored.
NodeId lower_censored(Compiler *compiler, const Relation *relation, const LawValue *law);
// Holds the vectors `x` of a multivariate law within its C( , ) bounds.
bool censor_vectors(Compiler *compiler, const Relation *relation, const Value *x);
// Whether a `~` statement observes a function of other names: dinterval, dround or a sum.
bool observes_function(const Definition *definition);
// Builds such a statement. The draw has no law.
const Value *observe_function(Compiler *compiler, Scope *scope, const Definition *definition,
                              const Relation *relation);

// sums.c

bool is_sum(const Expr *call);
// If the statement observes a sum: the name among its parts that is to take what is left, or NULL.
Symbol *remainder_symbol(const Compiler *compiler, const Definition *definition);
// Precedes is_remainder, which takes a position in the draw.
bool find_remainders(Compiler *compiler, const Relation *relation);
bool is_remainder(const Relation *relation, size_t i);
// For a univariate law, with its arguments in the frame, of a name that has `sums`.
NodeId lower_summed(Compiler *compiler, const Relation *relation, const Law *law);
// For one vector of such a name, at these positions in the draw, that holds a remainder.
NodeId lower_remainder_vector(Compiler *compiler, const Relation *relation, const Law *law,
                              const IndexList *members);
const Value *observe_sum(Compiler *compiler, Scope *scope, const Expr *call,
                         const Relation *relation);

// data_draws.c

// As lower_elements, for a name of the data block.
NodeId simulate_data(Compiler *compiler, const Relation *relation, const Law *law,
                     const Index *subset, size_t count);

// series.c

// If it can, gives a recurrence's statement all its values in advance, as one variable.
bool recurrence_open(Compiler *compiler, Definition *definition);
// The statement that is such a series and that the draw belongs to, or NULL.
const Definition *recurrence_of(const Relation *relation);
NodeId lower_recurrence(Compiler *compiler, const Relation *relation, const Law *law);

// random_arrays.c

const Value *lower_categorical(Compiler *compiler, const Relation *relation);
const Value *lower_multivariate(Compiler *compiler, const Relation *relation);

// random_symmetric.c

const Value *lower_symmetric(Compiler *compiler, const Relation *relation);

// support.c

// Text counts from 1, in the order of its levels.
const Value *as_observation(const CompileContext *ctx, const Value *data);
// Whether the data are numbers, with nothing undefined that is not just missing.
bool check_observable(CompileContext *ctx, const Relation *relation);
// Whether the data lie in the support of a univariate law, whose arguments are in their frame.
bool check_support(CompileContext *ctx, const Relation *relation, const Value *data,
                   const LawValue *law);
// Says that the data must be `rule`, and that an element is not.
bool refuse_datum(CompileContext *ctx, const Relation *relation, const Value *data,
                  const char *rule, size_t element, size_t also);
// Data given by row, for each element of a shape that the rows look up; missing where none does.
const Value *data_by_element(CompileContext *ctx, const Value *data, const Shape *shape);

#endif
