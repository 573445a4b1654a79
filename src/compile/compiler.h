// The state of the compiler in one pass: scopes, and the names that they define.
//
// A name is built when it is first needed, so the order of statements does not matter.
#ifndef TGM_COMPILE_COMPILER_H
#define TGM_COMPILE_COMPILER_H

#include "src/compile/compile.h"
#include "src/compile/library.h"
#include "src/values/subscript.h"

enum { MAX_DEPTH = 2000 }; // of expressions and names that lead to each other

typedef struct Scope Scope;
typedef struct Symbol Symbol;
typedef LIST(Symbol *) SymbolList;

// One `~` or `=` statement, with the loops around it.
typedef struct Definition {
  Symbol *symbol;
  Scope *scope;
  bool random;
  const Expr *target;    // a name, with or without subscripts
  Function inverse_link; // or FN_COUNT
  const Expr *value;
  size_t depth;
  const Statement *const *loops; // outermost first
  // The loops, flattened: each variable's value in each iteration.
  size_t iteration_count;
  const double **loop_values;
  Counter *counters;
  struct Recurrence *recurrence; // if all its steps of a recurrence are one variable
  const Expr *deferred_upper;    // an upper bound that was taken out of `value`; see ordering.c
} Definition;

typedef enum SymbolState { FRESH, PREPARING, PREPARED, BUILDING, BUILT } SymbolState;

struct Symbol {
  const char *name;
  const char *full_name; // "phi.spatial"
  Span span;
  Scope *scope;
  LIST(Definition *) definitions;
  bool random;       // some statement draws it
  bool feeds_random; // something is drawn given it
  bool is_read;
  bool reported;         // it is a name of the model block or of a submodel
  SymbolList mentions;   // of its scope, in the text of its statements
  const SymbolList *scc; // the names that it both reads and is read by, if there are any
  SymbolState progress;

  const Value *data;                  // what gives it its size and, if it is `observed`, its values
  const char *column;                 // their name, if they are a column
  bool observed, complete;            // the latter, with nothing missing
  bool is_censored;                   // data bound some of its values
  LIST(const Definition *) intervals; // the dinterval() and dround() statements that bound it
  struct Window *windows;             // by element: what they say, once that is needed
  LIST(const Definition *) sums;      // the observed sums that it supplies a remainder for
  struct Remainder *remainders;       // by element, once that is needed
  bool *absorbed; // by element of either kind of statement: another name has allowed for it
  const FixedValue *fixed;
  Shape declared;          // by `var`, or by a target such as `a[county]`
  struct NodeArray *array; // if it is defined part by part
  ShapeVariable *shape_variable;

  const Value *value; // once built; NULL if that failed
  const char *law_name;
  bool is_field;
  const double *observations; // in the order of its value
  IndexList variables;
  SymbolList reads;
  SymbolList parts; // the names inside the submodels that it calls
  size_t submodel_count;
  Index quantity;    // or NO_INDEX
  Index visit, mark; // for searches
};

struct Scope {
  Scope *parent;
  SymbolList symbols;
  NameTable names;
  bool sees_data;
  size_t batch;     // how many iterations are being evaluated at once, if several
  Symbol *defining; // in the scope of a statement
  Symbol *owner;    // in a def: the name whose statement called it
  const char *prefix;
  const char *def_name;
  // In the standard library, whose faults are shown as the user's call's.
  const Span *call_site;
  const char *caller;
};

typedef enum Idiom {
  IDIOM_DATA_TRANSFORM, // its `<-` statements make the data that its `~` statements observe
  IDIOM_ORDERED,        // its bounds put it in order with other values
  IDIOM_COUNT,
} Idiom;

// The parameters' sizes, and the names to be reread, which last from pass to pass.
typedef struct Inferred {
  LIST(ShapeVariable *) list;
  NameTable names;
  NameTable idioms[IDIOM_COUNT];
} Inferred;

typedef struct Compiler {
  CompileContext *ctx;
  const CompileOptions *options;
  const Program *program;
  const Library *library;
  Inferred *inferred;
  Scope *given, *data, *model; // the named arrays, and the two blocks
  LIST(Definition) filters;    // the keep() statements
  SymbolList building;         // innermost last
  Symbol *reader;              // what the names being evaluated are parents of
  NameTable undefined;         // those already reported
  LIST(RandomSite) sites;
  SymbolList site_symbols;
  size_t depth, steps;
  bool filtering;  // evaluating keep(), which sees a random name's column
  bool shape_only; // evaluating only to learn a shape
  bool drew_data;
} Compiler;

// scope.c

Scope *scope_new(const Compiler *compiler, Scope *parent);
Symbol *scope_find(const Scope *scope, const char *name); // in that scope alone, or NULL
// A name that stands for a value, such as a def's argument.
Symbol *scope_bind(const Compiler *compiler, Scope *scope, const char *name, const Value *value);
// Enters the names that statements define.
void scope_declare(Compiler *compiler, Scope *scope, const StatementList *statements);
// Follows the last scope_declare.
void scope_close(Compiler *compiler, Scope *scope);
// Makes the scopes of the named arrays and the two blocks.
void declare_blocks(Compiler *compiler);
// Where to show a fault of something written at `place`.
Span shown_at(const Scope *scope, Span span);
const Expr *target_name(const Definition *definition);

// given.c

Scope *given_scope(Compiler *compiler);
// The array that the data have under a block's name, or NULL.
const Value *given_array(const Compiler *compiler, const Symbol *symbol);
// Takes the shape that `var` declares, or checks the data against it.
bool symbol_find_declaration(Compiler *compiler, Symbol *symbol);

// undefined.c

void declare_implicit_parameters(Compiler *compiler);

// knots.c

// The name that `name` refers to in a definition, if that is one of the definition's own scope.
Symbol *mentioned_symbol(const Compiler *compiler, const Definition *definition, const char *name);
// The same for an expression that is a name, with or without subscripts; or else NULL.
Symbol *indexed_symbol(const Compiler *compiler, const Definition *definition, const Expr *expr);
// Whether a name, or an expression of a definition, reads another, however indirectly.
bool symbol_reads(const Compiler *compiler, const Symbol *reader, const Symbol *sought);
bool expr_reads(const Compiler *compiler, const Definition *definition, const Expr *expr,
                const Symbol *sought);
bool is_length_of_name(const Expr *expr);
void find_sccs(Compiler *compiler, Scope *scope);

// rereading.c

// In a BUGS model, makes the pass stale unless the name is already read that way.
void retry_with_idiom(Compiler *compiler, const Symbol *symbol, Idiom idiom);
bool uses_idiom(const Compiler *compiler, const Symbol *symbol, Idiom idiom);

// ordering.c

// For a knot (or NULL) that has a cycle: rereads those of its names that bound each other.
void retry_as_ordered(Compiler *compiler, const SymbolList *scc);
// Takes such names' upper bounds out of their statements, and applies them once all is built.
void defer_upper_bounds(Compiler *compiler, Symbol *symbol);
void constrain_orders(Compiler *compiler);

// lookup.c

bool is_constant_name(const char *name); // such as `pi`
// Whether, in the definition of `defining`, its own name means the column that it hides.
bool reads_hidden_column(const Compiler *compiler, const Symbol *defining, const char *name);
// NULL if the name is not defined by a statement or bound.
Symbol *lookup_symbol(const Compiler *compiler, const Scope *scope, const char *name);
const Value *evaluate_name(Compiler *compiler, Scope *scope, const Expr *name);
void record_read(Compiler *compiler, Symbol *symbol);

// evaluate.c and call.c

const Value *evaluate(Compiler *compiler, Scope *scope, const Expr *expr);
bool evaluate_subscripts(Compiler *compiler, Scope *scope, const Expr *indexed, Subscripts *out);
const Value *evaluate_call(Compiler *compiler, Scope *scope, const Expr *call);

// bugs_calls.c and bugs_lacking.c

// What a call means in tgm's own terms, which is most often itself. NULL after an error.
const Expr *translate_call(Compiler *compiler, Scope *scope, const Expr *call);
// What to write for a function or a distribution of BUGS that is not supported, or NULL.
const char *bugs_equivalent(const char *name);
// Warns of a range in a subscript or a loop that JAGS and WinBUGS read differently.
void check_range(Compiler *compiler, const Scope *scope, const Expr *range);

// symbol.c

// Finds the data of a random name, and the values that fix it. False if that failed.
bool symbol_find_data(Compiler *compiler, Symbol *symbol);
// Does that, and lays out its parts.
bool symbol_prepare(Compiler *compiler, Symbol *symbol);
const Value *symbol_build(Compiler *compiler, Symbol *symbol);
void scope_build(Compiler *compiler, const Scope *scope);
// Reads are recorded for the symbol until symbol_leave, which takes what this returns.
Symbol *symbol_enter(Compiler *compiler, Symbol *symbol);
void symbol_leave(Compiler *compiler, Symbol *outer_reader);
const Value *refuse_cycle(Compiler *compiler, const Symbol *symbol);
// The right side, with the link undone. After `~` it is a distribution, or a submodel's result.
const Value *evaluate_right_side(Compiler *compiler, Scope *scope, const Definition *definition);
// The values given with --fix, in this shape.
const Value *fixed_value(Compiler *compiler, const Symbol *symbol, const Shape *shape);

// quantities.c

Compiled *describe_model(Compiler *compiler);

#endif
