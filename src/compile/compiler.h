// The state of one attempt at compiling a model: its scopes, and the names that they define.
//
// resolve/ binds names, shape/ expands loops and sizes arrays, lower/ emits the DAG, and bugs/
// holds all that is particular to BUGS. Sizes depend on data, so the first three interleave: a name
// is built when it is first needed, and the order of statements does not matter.
#ifndef TGM_COMPILE_COMPILER_H
#define TGM_COMPILE_COMPILER_H

#include "src/compile/compile.h"
#include "src/compile/library.h"
#include "src/values/subscript.h"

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
  struct Recurrence *recurrence; // if its steps are lowered to one variable
  const Expr
      *deferred_upper; // an upper bound that was taken out of `value`; see bugs/order_constraints.c
  const Expr *uniform_lower; // if that was the end of a uniform, its other end
} Definition;

typedef enum SymbolState { FRESH, PREPARING, PREPARED, BUILDING, BUILT } SymbolState;

// How BUGS's observed functions (dinterval, dround, sums) constrain a random name.
typedef struct ObservedFunctions {
  LIST(const Definition *) intervals, sums; // the statements that observe a function of it
  struct CensoringInterval *windows;        // by element, from the intervals; found on first use
  struct Remainder *remainders;             // by element, from the sums; likewise
  bool *absorbed; // if this name is the observed one, by element: another's law accounts for it
} ObservedFunctions;

struct Symbol {
  const char *name;
  const char *full_name; // "phi.spatial"
  Span span;
  Scope *scope;
  LIST(Definition *) definitions;
  bool random;       // it stands before `~`
  bool feeds_random; // it is an ancestor of a random name
  bool is_read;
  bool reported;         // it is a name of the model block or of a submodel
  SymbolList mentions;   // of its scope, in the text of its statements
  const SymbolList *scc; // its strongly connected component, if it is on a cycle
  SymbolState progress;

  const Value *data;            // what gives it its size and, if it is `observed`, its values
  const char *column;           // their name, if they are a column
  bool observed, complete;      // complete: observed, with nothing missing
  const CellBound *cell_bounds; // by row, if its column has cells such as <5
  IndexList bounded;            // the elements whose recorded values are only bounds
  const Value *censored_law;    // one of its laws that has C( , ) bounds, or NULL
  bool has_window;              // those bounds apply to some value
  bool is_censored;             // data bound some of its values
  ObservedFunctions functions;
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

// Readings of a BUGS name that are tried only once the plain one has failed.
typedef enum Idiom {
  IDIOM_DATA_TRANSFORM, // its `<-` statements make the data that its `~` statements observe
  IDIOM_ORDERED,        // its bounds put it in order with other values
  IDIOM_COUNT,
} Idiom;

// What attempts hand on to the next: the shapes of parameters, and the names that use an idiom.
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
  LIST(Definition) potentials; // the potential() statements
  SymbolList building;         // innermost last
  Symbol *reader;              // what the names being evaluated are parents of
  NameTable undefined;         // those already reported
  TextList implicit_parameters;
  LIST(RandomSite) sites;
  SymbolList site_symbols;
  size_t depth, steps;
  bool filtering;          // evaluating keep(), which sees a random name's column
  bool shape_only;         // evaluating only to learn a shape
  bool is_bugs, drew_data; // for bugs/ alone
} Compiler;

// quantities.c: names the parts of the finished DAG.
Compiled *describe_model(Compiler *compiler);
// final_checks.c: the errors and warnings that need every name to be built.
void check_model(Compiler *compiler);
// account.c: what the readers have to say of the columns that the model uses; and the last lines
// of the account, on the columns that are labels and the arrays that are not used.
void report_column_notes(CompileContext *ctx);
void finish_account(Compiler *compiler);
// no_effect.c: warns of statements that cannot do what they seem to be for.
void warn_of_no_effect(Compiler *compiler);
// derivation.c: NULL unless the data block defines the random name.
const Derivation *derivation_of(const Compiler *compiler, const Symbol *symbol);

#endif
