// Reads how the data block makes a response from columns, so that a simulation can undo it. It
// knows three forms: a column, a one-to-one function of a column, and cbind() of columns.
#include "src/compile/resolve/resolve.h"

#include <math.h>

static double unchanged(double x) {
  return x;
}
static double power_of_ten(double x) {
  return pow(10, x);
}
static double inverse_logit(double x) {
  return 1 / (1 + exp(-x));
}

static const struct {
  const char *name;
  double (*inverse)(double);
} functions[] = {{"cbind", unchanged}, {"log", exp},     {"log10", power_of_ten},
                 {"log2", exp2},       {"log1p", expm1}, {"logit", inverse_logit}};

// The column that an expression in the definition of `datum` names, or NULL.
static const char *column_named(const Compiler *compiler, const Symbol *datum, const Expr *expr) {
  if (expr->kind != EXPR_NAME) return NULL;
  const Symbol *symbol = scope_find(compiler->data, expr->text);
  const DataColumn *column = rows_column(compiler->ctx->rows, expr->text);
  return column && (!symbol || symbol == datum) ? column->cells->name : NULL;
}

const Derivation *derivation_of(const Compiler *compiler, const Symbol *symbol) {
  const bool may_be_data = symbol->random && symbol->scope == compiler->model;
  const Symbol *datum = may_be_data ? scope_find(compiler->data, symbol->name) : NULL;
  if (!datum) return NULL;
  Arena *arena = compiler->ctx->arena;
  Derivation *derivation = NEW(arena, Derivation, 1);
  derivation->span = datum->span;
  const Definition *definition = datum->definitions.items[0];
  const Expr *value = definition->value;
  if (definition->target->kind != EXPR_NAME || definition->inverse_link != FN_COUNT)
    return derivation;
  double (*inverse)(double) = value->kind == EXPR_NAME ? unchanged : NULL;
  for (size_t k = 0; k < COUNT_OF(functions); k++)
    if (expr_calls(value, functions[k].name)) inverse = functions[k].inverse;
  const size_t count = value->kind == EXPR_NAME ? 1 : value->arguments.count;
  if (!inverse || (count > 1 && inverse != unchanged)) return derivation;
  const char **columns = NEW(arena, const char *, count);
  for (size_t k = 0; k < count; k++)
    if (!(columns[k] = column_named(compiler, datum,
                                    value->kind == EXPR_NAME ? value : expr_operand(value, k))))
      return derivation;
  *derivation = (Derivation){datum->span, count, columns, inverse};
  return derivation;
}
