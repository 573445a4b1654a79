// Rewrites the calls of BUGS that no def can express.
#include "src/compile/bugs/bugs.h"

#include <string.h>

static const Expr *call_like(Arena *arena, const Expr *like, const char *name, const Expr *first,
                             const Expr *second) {
  ArgumentList arguments = {0};
  arguments_add(arena, &arguments, first);
  if (second) arguments_add(arena, &arguments, second);
  return expr_call(arena, like->span, name, like->head, arguments);
}

// How many arguments the distribution of BUGS with this name takes, or 0 if there is none.
static size_t bugs_law_arity(const Compiler *compiler, const char *name) {
  static const char *const laws[] = {
      "bern",  "beta",    "bin",    "chisqr",    "dexp",  "dirch",      "exp",
      "f",     "gamma",   "hyper",  "lnorm",     "logis", "mnorm",      "mt",
      "multi", "nchisqr", "negbin", "norm",      "nt",    "par",        "pois",
      "t",     "unif",    "weib",   "gen.gamma", "wish",  "mnorm.vcov", "sample"};
  for (size_t k = 0; k < COUNT_OF(laws); k++)
    if (strcmp(laws[k], name + 1) == 0)
      return library_find(compiler->library, name)->signature.required;
  return 0;
}

// dnorm(x, mu, tau), pnorm(), qnorm() and logdensity.norm(), and the like for other distributions.
static const Expr *as_law_function(const Compiler *compiler, const Expr *call) {
  static const struct {
    const char *prefix, *function;
  } kinds[] = {
      {"d", "log_density"}, {"logdensity.", "log_density"}, {"p", "cdf"}, {"q", "quantile"}};
  Arena *arena = compiler->ctx->arena;
  const Overload *known = library_find(compiler->library, call->text);
  for (const Overload *form = known; form; form = form->next)
    if (form->by_user || call->text[0] != 'd' || call->arguments.count <= form->signature.required)
      return call;
  for (size_t k = 0; k < COUNT_OF(kinds); k++) {
    const size_t length = strlen(kinds[k].prefix);
    if (strncmp(call->text, kinds[k].prefix, length) != 0) continue;
    const char *name = arena_format(arena, "d%s", call->text + length);
    const size_t arity = bugs_law_arity(compiler, name);
    if (arity == 0 || call->arguments.count != arity + 1) continue;
    const ArgumentList rest = {call->arguments.items + 1, arity, arity};
    const Expr *law = expr_call(arena, call->span, name, call->head, rest);
    const Expr *result = call_like(arena, call, kinds[k].function, law, expr_operand(call, 0));
    return k == 0 ? call_like(arena, call, "exp", result, NULL) : result;
  }
  return call;
}

// With zero_mean = 1, NIMBLE's intrinsic CAR is GeoBUGS's.
static const Expr *as_nimble_car(Compiler *compiler, Scope *scope, const Expr *call) {
  enum { C_POSITION = 4, ZERO_MEAN_POSITION };
  CompileContext *ctx = compiler->ctx;
  ArgumentList kept = {0};
  bool centred = false;
  for (size_t k = 0; k < call->arguments.count; k++) {
    const Argument *argument = &call->arguments.items[k];
    if (argument->name ? strcmp(argument->name, "c") == 0 : k == C_POSITION)
      return error_null(
          ctx, argument->span,
          "dcar_normal's `c` is always the number of connected components: drop it, and "
          "for a second-order walk use gmrf(rw2(time))");
    if (!(argument->name ? strcmp(argument->name, "zero_mean") == 0 : k == ZERO_MEAN_POSITION)) {
      PUSH(ctx->arena, kept, *argument);
      continue;
    }
    const Value *flag = evaluate(compiler, scope, argument->value);
    if (!flag || !as_option_flag(ctx, flag, &centred)) return NULL;
  }
  return expr_call(ctx->arena, call->span, centred ? "car.normal" : call->text, call->head, kept);
}

static bool has_named_argument(const Expr *call) {
  for (size_t k = 0; k < call->arguments.count; k++)
    if (call->arguments.items[k].name) return true;
  return false;
}

const Expr *desugar_call(Compiler *compiler, Scope *scope, const Expr *call) {
  Arena *arena = compiler->ctx->arena;
  if (scope->call_site) return call;
  if (expr_calls(call, "dcar_normal")) return as_nimble_car(compiler, scope, call);
  if (has_named_argument(call)) return call;
  const bool folds = expr_calls(call, "min") || expr_calls(call, "max") ||
                     expr_calls(call, "prod") || expr_calls(call, "sum");
  if (expr_calls(call, "dsum") && call->arguments.count > 0) {
    const Expr *total = expr_operand(call, 0);
    for (size_t k = 1; k < call->arguments.count; k++)
      total = call_like(arena, call, "+", total, expr_operand(call, k));
    return call_like(arena, call, "+", total, expr_new(arena, EXPR_NUMBER, call->span, "0"));
  }
  if (compiler->is_bugs && folds && call->arguments.count > 1) {
    const Expr *all = expr_call(arena, call->span, "c", call->head, call->arguments);
    return call_like(arena, call, call->text, all, NULL);
  }
  if (compiler->is_bugs && expr_calls(call, "round") && call->arguments.count == 1) {
    Expr *half = expr_new(arena, EXPR_NUMBER, call->span, "0.5");
    half->number = 0.5;
    return call_like(arena, call, "floor", call_like(arena, call, "+", expr_operand(call, 0), half),
                     NULL);
  }
  return as_law_function(compiler, call);
}
