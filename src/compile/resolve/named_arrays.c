// Brings named arrays of data, and the sizes that `var` declares, to the names of a model.
#include "src/compile/lower/lower.h"

#include <math.h>
#include <string.h>

static const Value *array_value(CompileContext *ctx, const NamedArray *array, size_t position) {
  Shape shape = {.rank = array->rank};
  for (size_t k = 0; k < array->rank; k++)
    shape.axes[k] = dimension_positions(ctx, array->extent[k]);
  double *values = COPY(ctx->arena, double, array->values, array->count);
  for (size_t e = 0; e < array->count; e++)
    if (isnan(values[e])) values[e] = missing_in_array((Index)position);
  return value_constant(ctx, array->span, shape, 0, values);
}

Scope *given_scope(Compiler *compiler) {
  CompileContext *ctx = compiler->ctx;
  Scope *scope = scope_new(compiler, NULL);
  for (size_t i = 0; i < ctx->session->arrays.count; i++) {
    const NamedArray *array = &ctx->session->arrays.items[i];
    const Symbol *earlier = scope_find(scope, array->name);
    const DataColumn *column = rows_column(ctx->rows, array->name);
    if (earlier || (column && strcmp(column->cells->name, array->name) == 0)) {
      error_null(ctx, array->span, "the data give `%s` twice: drop one, or rename it", array->name);
      note(ctx, earlier ? earlier->span : span_in_file(column->file->path, 0), "the other is here");
    } else {
      scope_bind(compiler, scope, array->name, array_value(ctx, array, i))->span = array->span;
    }
  }
  return scope;
}

const Value *given_array(const Compiler *compiler, const Symbol *symbol) {
  Symbol *array = symbol->scope->sees_data ? scope_find(compiler->given, symbol->name) : NULL;
  if (array) array->is_read = true;
  return array ? value_at(compiler->ctx, array->value, symbol->span) : NULL;
}

static bool read_declaration(Compiler *compiler, Symbol *symbol, const Expr *declaration) {
  CompileContext *ctx = compiler->ctx;
  Subscripts sizes;
  if (!evaluate_subscripts(compiler, symbol->scope, declaration, &sizes)) return false;
  Shape shape = {.rank = sizes.count};
  for (size_t k = 0; k < sizes.count; k++) {
    double size = 0;
    if (sizes.items[k] && !as_number(ctx, sizes.items[k], &size)) return false;
    if (size < 1 || size != floor(size) || size > MAX_ARRAY_SIZE)
      return error_false(ctx, sizes.span, "each size after `var` is a whole number from 1 to %d",
                         MAX_ARRAY_SIZE);
    shape.axes[k] = dimension_positions(ctx, (size_t)size);
  }
  if (!context_afford(ctx, sizes.span, shape_extent(&shape))) return false;
  if (!symbol->data) return symbol->declared = shape, true;
  const Shape *own = &symbol->data->shape;
  bool same = shape_size(own) == shape_size(&shape);
  for (size_t k = 0; same && own->rank > 0 && k < shape.rank; k++)
    same = own->rank == shape.rank && own->axes[k]->length == shape.axes[k]->length;
  return same || error_false(ctx, sizes.span, "this declares %s, but the data give `%s` %s",
                             shape_describe(ctx, &shape), symbol->name, shape_describe(ctx, own));
}

bool symbol_find_declaration(Compiler *compiler, Symbol *symbol) {
  const ArgumentList *declarations = &compiler->program->declarations;
  for (size_t k = 0; symbol->scope->sees_data && k < declarations->count; k++) {
    const Expr *declaration = declarations->items[k].value;
    if (declaration->kind == EXPR_INDEX &&
        strcmp(expr_operand(declaration, 0)->text, symbol->name) == 0)
      return read_declaration(compiler, symbol, declaration);
  }
  return true;
}
