// Counts the expressions that any call of a def evaluates, those of the defs that it calls among
// them. Loops count as nothing, since they may not run.
#include "src/compile/foresight.h"

static double steps_of_def(const Library *library, Overload *overload, size_t depth);

static double steps_of(const Library *library, const Expr *expr, size_t depth) {
  if (expr->kind == EXPR_EMPTY || depth > MAX_DEPTH) return 0;
  if (is_length_of_name(expr)) return 1;
  // The array before a subscript, and a range inside one, need not be evaluated as such.
  double steps = !expr_calls(expr, ":");
  for (size_t k = expr->kind == EXPR_INDEX; k < expr->arguments.count; k++)
    steps += steps_of(library, expr_operand(expr, k), depth + 1);
  Overload *called = expr->kind == EXPR_CALL ? library_find(library, expr->text) : NULL;
  const bool certain = called && called->def && called->by_user && !called->next;
  return certain ? steps + steps_of_def(library, called, depth + 1) : steps;
}

static double steps_of_def(const Library *library, Overload *overload, size_t depth) {
  if (overload->least_steps > 0) return overload->least_steps;
  overload->least_steps = 1; // for a def that calls itself
  const Def *def = overload->def;
  double steps = steps_of(library, def->result, depth);
  for (size_t i = 0; i < def->body.count; i++) {
    const Statement *statement = def->body.items[i];
    // After `~`, dinterval() and its like have only their arguments evaluated.
    if (statement->kind == STATEMENT_ASSIGN || statement->kind == STATEMENT_RANDOM)
      steps += steps_of(library, statement->value, depth) - (statement->kind == STATEMENT_RANDOM);
  }
  if (steps > 1) overload->least_steps = steps;
  return overload->least_steps;
}

bool def_may_fit(Compiler *compiler, Overload *overload, Span span) {
  if (!overload->by_user ||
      (double)compiler->steps + steps_of_def(compiler->library, overload, 0) <= MAX_STEPS)
    return true;
  return refuse_steps(compiler, span);
}
