// Evaluates an expression to a value, for all the iterations of its scope at once.
#include "src/compile/bugs/bugs.h"

#include <math.h>

enum { MAX_DEPTH = 2000 }; // of expressions and names that lead to each other

static bool is_bare_arithmetic(const Expr *expr) {
  if (expr->parenthesised || expr->arguments.count != 2) return false;
  return expr_calls(expr, "+") || expr_calls(expr, "-") || expr_calls(expr, "*") ||
         expr_calls(expr, "/");
}

// In a subscript or a loop, 1:n-1 ends at n - 1, as in BUGS. Elsewhere R's (1:n) - 1 is as likely.
bool is_unclear_range(const Expr *expr) {
  return expr_calls(expr, ":") &&
         (is_bare_arithmetic(expr_operand(expr, 0)) || is_bare_arithmetic(expr_operand(expr, 1)));
}

bool evaluate_subscripts(Compiler *compiler, Scope *scope, const Expr *indexed, Subscripts *out) {
  *out =
      (Subscripts){.count = indexed->arguments.count - 1, .span = shown_at(scope, indexed->span)};
  if (out->count > MAX_RANK)
    return error_false(compiler->ctx, out->span, "an array may have up to %d dimensions", MAX_RANK);
  bool valid = true;
  for (size_t k = 0; k < out->count; k++) {
    const Expr *subscript = expr_operand(indexed, k + 1);
    if (subscript->kind == EXPR_EMPTY) continue;
    bugs_check_range(compiler, scope, subscript);
    out->items[k] = expr_calls(subscript, ":") ? evaluate_call(compiler, scope, subscript)
                                               : evaluate(compiler, scope, subscript);
    valid &= out->items[k] != NULL;
  }
  return valid;
}

static const Value *evaluate_index(Compiler *compiler, Scope *scope, const Expr *expr) {
  const Expr *base = expr_operand(expr, 0);
  Symbol *symbol = base->kind == EXPR_NAME ? lookup_symbol(compiler, scope, base->text) : NULL;
  Subscripts subscripts;
  const bool valid = evaluate_subscripts(compiler, scope, expr, &subscripts);
  size_t empty = 0;
  while (valid && empty < subscripts.count && !subscripts.items[empty])
    empty++;
  if (empty == subscripts.count) {
    // `b[]` and `S[, ]` are the array itself, so a use of them can give it its size.
    const Value *array = evaluate(compiler, scope, base);
    if (!array || empty == 1 || array->shape.rank == 0 || array->shape.rank == empty)
      return value_at(compiler->ctx, array, subscripts.span);
  }
  if (symbol && symbol_prepare(compiler, symbol) && symbol->array && !symbol->complete) {
    record_read(compiler, symbol);
    return valid ? node_array_read(compiler, symbol, shown_at(scope, base->span), &subscripts)
                 : NULL;
  }
  const Value *array = evaluate(compiler, scope, base);
  return valid ? value_index(compiler->ctx, array, &subscripts) : NULL;
}

// A name's length is often known before its values, which may depend on it.
static const Value *known_length(Compiler *compiler, const Scope *scope, const Expr *call) {
  Symbol *symbol = lookup_symbol(compiler, scope, expr_operand(call, 0)->text);
  if (!symbol) return NULL;
  if (symbol_find_data(compiler, symbol) && !symbol->data) symbol_prepare(compiler, symbol);
  const Shape *shape = symbol->data    ? &symbol->data->shape
                       : symbol->array ? &symbol->array->shape
                                       : NULL;
  return shape ? value_number(compiler->ctx, shown_at(scope, call->span), shape_extent(shape))
               : NULL;
}

static const Value *evaluate_kind(Compiler *compiler, Scope *scope, const Expr *expr) {
  CompileContext *ctx = compiler->ctx;
  const Span span = shown_at(scope, expr->span);
  switch (expr->kind) {
  case EXPR_NUMBER:
    if (isinf(expr->number)) return error_null(ctx, span, "this number is too large to hold");
    return value_number(ctx, span, expr->number);
  case EXPR_EMPTY:
    return value_new(ctx, VALUE_ABSENT, span);
  case EXPR_TEXT:
    return value_text(ctx, span, expr->text);
  case EXPR_NAME:
    return evaluate_name(compiler, scope, expr);
  case EXPR_INDEX:
    return evaluate_index(compiler, scope, expr);
  default:
    if (is_unclear_range(expr))
      return error_null(ctx, span,
                        "this range could be read two ways: add brackets, as in 1:(n - 1) or "
                        "(1:n) - 1");
    const Value *length = is_length_of_name(expr) ? known_length(compiler, scope, expr) : NULL;
    return length ? length : evaluate_call(compiler, scope, expr);
  }
}

const Value *evaluate(Compiler *compiler, Scope *scope, const Expr *expr) {
  CompileContext *ctx = compiler->ctx;
  if (ctx->exhausted) return NULL;
  const Span span = shown_at(scope, expr->span);
  ctx->exhausted = compiler->depth >= MAX_DEPTH || ++compiler->steps > MAX_STEPS;
  if (compiler->depth >= MAX_DEPTH)
    return error_null(ctx, span,
                      "definitions lead to each other more than %d deep here: use an array "
                      "and a loop",
                      MAX_DEPTH);
  if (compiler->steps > MAX_STEPS)
    return error_null(
        ctx, span,
        "with this, the model takes more than %d steps to build: give a name to what is "
        "computed over and over, and put long lists of values in a data file",
        MAX_STEPS);
  compiler->depth++;
  const Value *value = evaluate_kind(compiler, scope, expr);
  compiler->depth--;
  return value;
}
