// Finds the calls of a user's def that make each round of a loop a part of its own.
#include "src/compile/foresight.h"

#include "src/compile/random.h"

static bool splits_loop(const Library *library, const Expr *expr) {
  const Overload *called = expr->kind == EXPR_CALL ? library_find(library, expr->text) : NULL;
  bool splits =
      called && called->def && called->by_user && !called->next && def_splits_loops(called->def);
  for (size_t k = 0; k < expr->arguments.count && !splits; k++)
    splits = splits_loop(library, expr_operand(expr, k));
  return splits;
}

bool rounds_may_fit(Compiler *compiler, const Definition *definition) {
  // In a recurrence, n rounds may count as only n - 2 more parts.
  if (definition->iteration_count <= MAX_PARTS + 2 || observes_function(definition) ||
      !splits_loop(compiler->library, definition->value))
    return true;
  return context_afford_parts(compiler->ctx, shown_at(definition->scope, definition->target->span),
                              definition->iteration_count);
}
