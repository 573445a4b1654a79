// Lowering: evaluates expressions and names to values, and so adds their nodes to the DAG.
#ifndef TGM_COMPILE_LOWER_LOWER_H
#define TGM_COMPILE_LOWER_LOWER_H

#include "src/compile/resolve/resolve.h"

// evaluate.c and call.c

const Value *evaluate(Compiler *compiler, Scope *scope, const Expr *expr);
bool evaluate_subscripts(Compiler *compiler, Scope *scope, const Expr *indexed, Subscripts *out);
const Value *evaluate_call(Compiler *compiler, Scope *scope, const Expr *call);
// Such as 1:n-1.
bool is_unclear_range(const Expr *expr);

// symbol.c

// Finds the data of a random name, and the values that fix it. False if that failed.
bool symbol_find_data(Compiler *compiler, Symbol *symbol);
// Does that and, if the name is defined part by part, allocates its node array.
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

#endif
