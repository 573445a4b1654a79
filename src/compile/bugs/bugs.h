// All that is particular to BUGS, as hooks that the rest of the compiler calls. Those named bugs_
// act only in a model that is read as BUGS; its own functions, such as dinterval, work in any.
#ifndef TGM_COMPILE_BUGS_BUGS_H
#define TGM_COMPILE_BUGS_BUGS_H

#include "src/compile/lower/stochastic.h"

// dialect.c

bool is_bugs_model(const char *path, const Session *session);
// Has the model compiled again with this reading of the name, unless it is already read that way.
void bugs_retry_with_idiom(Compiler *compiler, const Symbol *symbol, Idiom idiom);
bool uses_idiom(const Compiler *compiler, const Symbol *symbol, Idiom idiom);
// A `}` too many after the model is a warning in BUGS, whose programs stop reading before it.
// Otherwise: an error, and false.
bool bugs_check_end(const Program *program, const char *path, const Session *session);
// Warns of a range in a subscript or a loop that JAGS and WinBUGS read differently.
void bugs_check_range(Compiler *compiler, const Scope *scope, const Expr *range);
// These two return whether they accept what is otherwise an error: an array whose loops never run,
// which gets one undefined element, and data that observe nothing, which get a warning.
bool bugs_accept_empty_array(Compiler *compiler, const Symbol *symbol, Shape *shape);
bool bugs_accept_unobserved(const Compiler *compiler);

// desugar.c, functions.c and unsupported.c

// What a call means in tgm's own terms, which is most often itself. NULL after an error.
const Expr *desugar_call(Compiler *compiler, Scope *scope, const Expr *call);
// Applies a built-in, with the meaning that it has in the model's language.
const Value *apply_in_dialect(const Compiler *compiler, Call *call);
// What to write for a function or a distribution of BUGS that is not supported, or NULL.
const char *unsupported_bugs_advice(const char *name);

// data_block.c

bool bugs_accept_random_data(const Compiler *compiler);
// As lower_elements, for a name of the data block.
NodeId simulate_data(Compiler *compiler, const Relation *relation, const Law *law,
                     const Index *subset, size_t count);

// dirichlet_zeros.c

bool bugs_allows_zeros(const Compiler *compiler, const LawValue *law);
// The rule that known weights of such a law break, or NULL.
const char *dirichlet_zeros_rule(const CompileContext *ctx, const Value *alpha, size_t order);
// As lower_elements, but a share whose alpha is known to be 0 is itself 0.
NodeId lower_dirichlet_with_zeros(Compiler *compiler, const Relation *relation, Law law,
                                  const IndexList *members);

// order_constraints.c

// For a component (or NULL) whose elements depend on themselves: retries with those of its names
// that bound each other read as ordered.
void bugs_retry_as_ordered(Compiler *compiler, const SymbolList *scc);
// Takes such a name's upper bounds out of its statements; and imposes them once all is built.
void defer_upper_bounds(Compiler *compiler, Symbol *symbol);
void constrain_orders(Compiler *compiler);

// observed_functions.c

// Tells each name of the model block which statements observe a function of it.
void link_observed_functions(Compiler *compiler);
// Whether a `~` statement observes a function of other names: dinterval, dround or a sum.
bool observes_function(const Definition *definition);
// Builds such a statement. The relation has no law.
const Value *observe_function(Compiler *compiler, Scope *scope, const Definition *definition,
                              const Relation *relation);
// Fills in the symbol's `functions.windows`.
bool find_windows(Compiler *compiler, Symbol *symbol);

// observed_sums.c

bool is_sum(const Expr *call);
// If the statement observes a sum: the name among its parts that is to take what is left, or NULL.
Symbol *remainder_symbol(const Compiler *compiler, const Definition *definition);
// Precedes is_remainder, which takes a position in the relation.
bool find_remainders(Compiler *compiler, const Relation *relation);
bool is_remainder(const Relation *relation, size_t i);
// For a univariate law, already broadcast, of a name that has `functions.sums`.
NodeId lower_summed(Compiler *compiler, const Relation *relation, const Law *law);
// For one vector of such a name, at these positions in the relation, that holds a remainder.
NodeId lower_remainder_vector(Compiler *compiler, const Relation *relation, const Law *law,
                              const IndexList *members);
const Value *observe_sum(Compiler *compiler, Scope *scope, const Expr *call,
                         const Relation *relation);

#endif
