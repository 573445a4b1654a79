// Name resolution: which statements define each name, and which names each statement reads.
#ifndef TGM_COMPILE_RESOLVE_RESOLVE_H
#define TGM_COMPILE_RESOLVE_RESOLVE_H

#include "src/compile/compiler.h"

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
// Where to show a fault of something written at `span`.
Span shown_at(const Scope *scope, Span span);
const Expr *target_name(const Definition *definition);
// Whether the name is the variable of a loop around the statement.
bool is_loop_variable(const Definition *definition, const char *name);

// named_arrays.c

Scope *given_scope(Compiler *compiler);
// The array that the data have under a block's name, or NULL.
const Value *given_array(const Compiler *compiler, const Symbol *symbol);
// Takes the shape that `var` declares, or checks the data against it.
bool symbol_find_declaration(Compiler *compiler, Symbol *symbol);

// implicit_parameters.c

void declare_implicit_parameters(Compiler *compiler);

// scc.c

// The name that `name` refers to in a definition, if that is one of the definition's own scope.
Symbol *mentioned_symbol(const Compiler *compiler, const Definition *definition, const char *name);
// The same for an expression that is a name, with or without subscripts; or else NULL.
Symbol *indexed_symbol(const Compiler *compiler, const Definition *definition, const Expr *expr);
// Whether a name, or an expression of a definition, reads another, however indirectly.
bool symbol_reads(const Compiler *compiler, const Symbol *reader, const Symbol *sought);
bool expr_reads(const Compiler *compiler, const Definition *definition, const Expr *expr,
                const Symbol *sought);
bool is_length_of_name(const Expr *expr);
// Whether argument k of a call is a test of censored(), which reads only data.
bool is_censoring_test(const Expr *call, size_t k);
void find_sccs(Compiler *compiler, Scope *scope);

// lookup.c

// Whether argument k is as in `graph(file, weights = border)`: a name that the model gives no
// value, and that stands for a column of that file.
bool names_file_column(const Compiler *compiler, const Scope *scope, const Expr *call, size_t k);
bool is_constant_name(const char *name); // such as `pi`
// Whether, in the definition of `defining`, its own name means the column that it hides.
bool reads_hidden_column(const Compiler *compiler, const Symbol *defining, const char *name);
// NULL if the name is not defined by a statement or bound.
Symbol *lookup_symbol(const Compiler *compiler, const Scope *scope, const char *name);
const Value *evaluate_name(Compiler *compiler, Scope *scope, const Expr *name);
void record_read(Compiler *compiler, Symbol *symbol);

// foreign_names.c: what to write for a function of another language, or NULL.
const char *foreign_advice(const char *name);

// overload.c

// The form of a function that a call's arguments fit, or NULL. formal[k] becomes the parameter that
// argument k is given for, or NO_INDEX for one of the rest.
Overload *find_overload(const Compiler *compiler, bool in_library, const Expr *call, Index *formal);
// The built-in that a call comes down to, through defs of one expression; or NULL.
const Builtin *builtin_behind(const Compiler *compiler, bool in_library, const Expr *call);
// Says why no form fits.
void refuse_call(Compiler *compiler, const Scope *scope, const Expr *call, Index *formal);

#endif
