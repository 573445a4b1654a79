// Operators and elementwise functions.
#include "src/builtins/builtin.h"

#include "src/builtins/dates.h"
#include "src/builtins/law.h"
#include "src/values/elementwise.h"
#include "src/values/labelling.h"
#include "src/values/shape_inference.h"

#include <ctype.h>
#include <math.h>

static const Value *apply_function(const Call *call) {
  return elementwise(call->ctx, call->builtin->function, call->arguments,
                     call->builtin->signature.required, call->span);
}

static const Value *multiply(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *a = call->arguments[0], *b = call->arguments[1];
  const bool data_left = a->kind == VALUE_DESIGN || a->is_data_matrix;
  const bool data_right = b->kind == VALUE_DESIGN || b->is_data_matrix;
  const bool unsized = b->shape.rank == 0 && b->unresolved.count > 0;
  if ((data_left && a->shape.rank == 2 && (b->shape.rank == 1 || unsized)) ||
      (data_right && b->shape.rank == 2 && a->shape.rank == 1))
    return matrix_product(ctx, a, b, call->span);
  if (data_left && unsized) b = value_conform(ctx, b, &a->shape, a->span);
  if (b && a->shape.rank + b->shape.rank == 3 && a->shape.rank * b->shape.rank == 2 &&
      !(shape_is_tied(&a->shape) && shape_is_tied(&b->shape)))
    return error_null(
        ctx, call->span,
        "`*` between a matrix and a vector is unclear: write %%*%% for the matrix product, "
        "or subscripts in a loop to multiply element by element");
  return binary(ctx, FN_MULTIPLY, a, b, call->span);
}

// The positions of b's labels among a's, with -1 for those that `a` lacks.
static const Value *in_levels_of(CompileContext *ctx, const Value *a, const Value *b) {
  const Index *map = dimension_translate(ctx, b->levels, a->levels);
  if (!b->levels->name && map[0] == NO_INDEX && a->levels->name)
    warn(ctx, b->span, "`%s` is never %s: its values are %s", value_quote(ctx, a),
         value_quote(ctx, b), listing(ctx, a->levels->labels, a->levels->length));
  const size_t length = value_length(b);
  double *code = COPY(ctx->arena, double, value_known(ctx, b), length);
  for (size_t i = 0; i < length; i++)
    if (!isnan(code[i])) code[i] = map[(size_t)code[i]] == NO_INDEX ? -1.0 : map[(size_t)code[i]];
  return value_constant(ctx, b->span, b->shape, b->batch, code);
}

static bool is_literal_text(const Value *value) {
  return value->kind == VALUE_LABELS && !value->levels->name;
}

static const Value *compare_equal(const Call *call) {
  CompileContext *ctx = call->ctx;
  const bool swap = is_literal_text(call->arguments[0]);
  const Value *a = call->arguments[swap], *b = call->arguments[!swap];
  if (a->kind != VALUE_LABELS && b->kind != VALUE_LABELS)
    return check_date_against_number(ctx, a, b) && check_date_against_number(ctx, b, a)
               ? apply_function(call)
               : NULL;
  if (b->kind != VALUE_LABELS && a->column && a->column->cells->stray_row != SIZE_MAX)
    return as_numbers(ctx, a);
  if (!(a = as_labels(ctx, a)) || !(b = as_labels(ctx, b))) return NULL;
  Value *codes = value_copy(ctx, a);
  codes->kind = VALUE_NUMBERS;
  return binary(ctx, call->builtin->function, codes, in_levels_of(ctx, a, b), call->span);
}

static const Value *compare_order(const Call *call) {
  CompileContext *ctx = call->ctx;
  const bool swap = is_date(call->arguments[1]);
  const Value *dates = call->arguments[swap], *other = call->arguments[!swap];
  if (!is_date(dates) || !is_literal_text(other))
    return check_date_against_number(ctx, dates, other) ? apply_function(call) : NULL;
  const Value *sides[] = {date_order(ctx, dates, other), value_number(ctx, other->span, 0)};
  return binary(ctx, call->builtin->function, sides[swap], sides[!swap], call->span);
}

static const Value *missing_test(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *x = call->arguments[0];
  if (x->kind != VALUE_LABELS && !(x = as_numbers(ctx, x))) return NULL;
  const double *known = value_known(ctx, x);
  if (!known)
    return error_null(ctx, x->span, "`%s` is random here: test it in the data block",
                      value_quote(ctx, x));
  double *test = NEW(ctx->arena, double, value_length(x));
  for (size_t i = 0; i < value_length(x); i++)
    test[i] = is_missing(known[i]);
  Value *result = value_constant(ctx, call->span, x->shape, x->batch, test);
  result->is_test = true;
  return result;
}

static const Value *require_domain(const Call *call) {
  const Value *x = as_numbers(call->ctx, call->arguments[0]);
  if (!x) return NULL;
  const char *name = call->spelling ? call->spelling : value_quote(call->ctx, x);
  return check_argument(call->ctx, x, call->builtin->domain, name, call->caller) ? x : NULL;
}

#define BINARY(symbol, how, which)                                                                 \
  { symbol, how, {{"x", "y"}, .required = 2}, .function = (which) }
#define UNARY(symbol, how, ...)                                                                    \
  { symbol, how, {{"x"}, .required = 1}, __VA_ARGS__ }

static const Builtin table[] = {
    BINARY("+", apply_function, FN_ADD),
    BINARY("-", apply_function, FN_SUBTRACT),
    BINARY("*", multiply, FN_MULTIPLY),
    BINARY("/", apply_function, FN_DIVIDE),
    BINARY("^", apply_function, FN_POW),
    BINARY("%%", apply_function, FN_MOD),
    BINARY("==", compare_equal, FN_EQUAL),
    BINARY("!=", compare_equal, FN_UNEQUAL),
    BINARY("<", compare_order, FN_LESS),
    BINARY("<=", compare_order, FN_AT_MOST),
    BINARY(">", compare_order, FN_GREATER),
    BINARY(">=", compare_order, FN_AT_LEAST),
    BINARY("&", apply_function, FN_AND),
    BINARY("|", apply_function, FN_OR),
    UNARY("!", apply_function, .function = FN_NOT),
    UNARY("-", apply_function, .function = FN_NEGATE),
    UNARY("is_missing", missing_test, .function = FN_COUNT),
    UNARY("require_positive", require_domain, .domain = DOMAIN_POSITIVE),
    UNARY("require_proportion", require_domain, .domain = DOMAIN_UNIT),
    UNARY("require_probability", require_domain, .domain = DOMAIN_PROBABILITY),
};

void add_arithmetic(Arena *arena, BuiltinList *list) {
  static const Signature by_arity[] = {
      {{"x"}, .required = 1}, {{"x", "y"}, .required = 2}, {{"test", "yes", "no"}, .required = 3}};
  builtins_add(arena, list, table, COUNT_OF(table));
  for (Function function = 0; function < FN_COUNT; function++) {
    const FunctionInfo *info = function_info(function);
    if (isalpha((unsigned char)info->name[0]) && function != FN_MIN && function != FN_MAX)
      PUSH(arena, *list,
           (Builtin){info->name, apply_function, by_arity[info->arity - 1], .function = function});
  }
}
