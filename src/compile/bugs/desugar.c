// Rewrites the calls of BUGS that no def can express.
#include "src/builtins/adjacency.h"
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

static const Expr *number_like(Arena *arena, const Expr *like, double number) {
  Expr *expr = expr_new(arena, EXPR_NUMBER, like->span, arena_format(arena, "%.17g", number));
  expr->number = number;
  return expr;
}

// GeoBUGS writes a second-order random walk as a car.normal with some negative weights.
static const Expr *as_second_order_walk(Compiler *compiler, Scope *scope, const Expr *call) {
  enum { ADJ, WEIGHTS, NUM, TAU };
  CompileContext *ctx = compiler->ctx;
  const Value *weights = as_data(ctx, evaluate(compiler, scope, expr_operand(call, WEIGHTS)));
  if (!weights) return NULL;
  bool negative = false;
  for (size_t e = 0; e < value_length(weights); e++)
    negative |= value_known(ctx, weights)[e] < 0;
  if (!negative) return call;
  const AdjacencyLists lists = {evaluate(compiler, scope, expr_operand(call, ADJ)),
                                evaluate(compiler, scope, expr_operand(call, NUM)), weights,
                                .signed_weights = true};
  const Sparse *matrix = adjacency_read(ctx, &lists);
  if (!matrix) return NULL;
  const double scale = adjacency_rw2_scale(matrix);
  if (scale == 0)
    return error_null(
        ctx, weights->span,
        "negative weights must be those of a second-order walk (rw2): -1 for "
        "steps two apart and 4 for adjacent ones, but 2 for the first pair and the last");
  const Expr *tau = call_like(ctx->arena, call, "*", expr_operand(call, TAU),
                              number_like(ctx->arena, call, scale));
  return call_like(ctx->arena, call, "car.rw2",
                   number_like(ctx->arena, call, (double)matrix->pattern.rows), tau);
}

// An expression of a statement, with its loops' variables as they are where `use` reads its target.
static const Expr *seen_from(Arena *arena, const Definition *definition, const Expr *use,
                             const Expr *expr) {
  const Expr *target = definition->target;
  for (size_t k = 1; expr->kind == EXPR_NAME && k < target->arguments.count; k++)
    if (is_loop_variable(definition, expr->text) && expr_equal(expr, expr_operand(target, k)))
      return expr_operand(use, k);
  Expr *copy = COPY(arena, Expr, expr, 1);
  copy->arguments.items = COPY(arena, Argument, expr->arguments.items, expr->arguments.count);
  for (size_t k = 0; k < expr->arguments.count; k++)
    copy->arguments.items[k].value = seen_from(arena, definition, use, expr_operand(expr, k));
  return copy;
}

// Whether `use` may be the vector that a statement defines, going by their subscripts.
static bool may_be_target(const Definition *definition, const Expr *use) {
  const Expr *target = definition->target;
  if (target->arguments.count != use->arguments.count) return definition->depth == 0;
  for (size_t k = 1; k < target->arguments.count; k++) {
    const Expr *own = expr_operand(target, k), *asked = expr_operand(use, k);
    const bool is_range = own->kind == EXPR_EMPTY || expr_calls(own, ":");
    if (is_range ? asked->kind != EXPR_EMPTY && !expr_calls(asked, ":")
                 : !expr_equal(own, asked) &&
                       !(own->kind == EXPR_NAME && is_loop_variable(definition, own->text)))
      return false;
  }
  return true;
}

// spatial.pred names only the vector that it predicts from, and needs that vector's arguments.
static const Expr *with_process_arguments(const Compiler *compiler, const Scope *scope,
                                          const Expr *call) {
  Arena *arena = compiler->ctx->arena;
  const Expr *use = expr_operand(call, 3),
             *name = use->kind == EXPR_INDEX ? expr_operand(use, 0) : use;
  const Symbol *field = name->kind == EXPR_NAME ? lookup_symbol(compiler, scope, name->text) : NULL;
  const Definition *found = NULL;
  for (size_t d = 0; field && d < field->definitions.count; d++) {
    const Definition *definition = field->definitions.items[d];
    if (!may_be_target(definition, use)) continue;
    if (found) return call;
    found = definition;
  }
  if (!found || !expr_calls(found->value, "spatial.exp") || has_named_argument(found->value))
    return call;
  ArgumentList arguments = {0};
  for (size_t k = 0; k < call->arguments.count; k++)
    arguments_add(arena, &arguments, expr_operand(call, k));
  for (size_t k = 0; k < found->value->arguments.count; k++)
    arguments_add(arena, &arguments, seen_from(arena, found, use, expr_operand(found->value, k)));
  return expr_call(arena, call->span, call->text, call->head, arguments);
}

const Expr *desugar_call(Compiler *compiler, Scope *scope, const Expr *call) {
  Arena *arena = compiler->ctx->arena;
  if (scope->call_site) return call;
  if (expr_calls(call, "dcar_normal")) return as_nimble_car(compiler, scope, call);
  if (has_named_argument(call)) return call;
  if (call->arguments.count == 4 && library_find(compiler->library, call->text) &&
      !library_find(compiler->library, call->text)->by_user) {
    if (expr_calls(call, "car.normal")) return as_second_order_walk(compiler, scope, call);
    if (expr_calls(call, "spatial.pred") || expr_calls(call, "spatial.unipred"))
      return with_process_arguments(compiler, scope, call);
  }
  const bool folds = expr_calls(call, "min") || expr_calls(call, "max") ||
                     expr_calls(call, "prod") || expr_calls(call, "sum");
  if (expr_calls(call, "dsum") && call->arguments.count > 0) {
    const Expr *total = expr_operand(call, 0);
    for (size_t k = 1; k < call->arguments.count; k++)
      total = call_like(arena, call, "+", total, expr_operand(call, k));
    return call_like(arena, call, "+", total, number_like(arena, call, 0));
  }
  if (compiler->is_bugs && folds && call->arguments.count > 1) {
    const Expr *all = expr_call(arena, call->span, "c", call->head, call->arguments);
    return call_like(arena, call, call->text, all, NULL);
  }
  if (compiler->is_bugs && expr_calls(call, "round") && call->arguments.count == 1) {
    const Expr *half = number_like(arena, call, 0.5);
    return call_like(arena, call, "floor", call_like(arena, call, "+", expr_operand(call, 0), half),
                     NULL);
  }
  return as_law_function(compiler, call);
}
