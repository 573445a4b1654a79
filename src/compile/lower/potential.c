// potential(x) adds the sum of x to the log density. It is a factor of the prior, and no
// observation.
#include "src/compile/lower/stochastic.h"

static bool lower_potential(Compiler *compiler, Scope *scope, const Expr *term) {
  CompileContext *ctx = compiler->ctx;
  const Value *value = as_numbers(ctx, evaluate(compiler, scope, term));
  if (!value || !value_complete(ctx, value, true)) return false;
  if (value_known(ctx, value) && !compiler->options->fixed_count)
    warn(ctx, term->span, "this depends on nothing unknown, so it has no effect");
  if (!(value = broadcast_to(ctx, value, &(Broadcast){value->shape, scope->batch, term->span})))
    return false;
  add_factor(ctx->model, value->node);
  return true;
}

void lower_potentials(Compiler *compiler) {
  CompileContext *ctx = compiler->ctx;
  for (size_t k = 0; k < compiler->potentials.count; k++) {
    Definition *statement = &compiler->potentials.items[k];
    const Expr *call = statement->target = statement->value;
    if (call->arguments.count != 1 || call->arguments.items[0].name) {
      error_null(ctx, call->span,
                 "potential takes one term of the log density, as in potential(-square(a - b))");
    } else if (compiler->options->estimates_undefined) {
      error_null(ctx, call->span, "a fit ignores priors, and so would ignore this: use `tgmc run`");
    } else if (expand_loops(compiler, statement)) {
      LoopWalk walk = loop_walk_all(compiler, statement);
      while (loop_walk_next(&walk))
        walk.ok = lower_potential(compiler, walk.scope, expr_operand(call, 0));
    }
  }
}
