// Functions that measure arrays: length(), dim(), nrow() and ncol().
#include "src/builtins/builtin.h"
#include "src/values/row_positions.h"

static const Value *length(const Call *call) {
  const Value *x = call->arguments[0];
  if (x->kind != VALUE_LABELS && x->kind != VALUE_GRAPH && x->kind != VALUE_DESIGN &&
      !as_numbers(call->ctx, x))
    return NULL;
  warn_of_joined_length(call->ctx, x, call->span);
  return value_number(call->ctx, call->span, shape_extent(&x->shape));
}

//: dim: the length of each dimension of an array.
//> sizes = dim(identity(3))
static const Value *extents(const Call *call) {
  const Shape *shape = &call->arguments[0]->shape;
  double lengths[MAX_RANK] = {1};
  for (size_t k = 0; k < shape->rank; k++)
    lengths[k] = (double)shape->axes[k]->length;
  const Dimension *axis = dimension_positions(call->ctx, shape->rank ? shape->rank : 1);
  return value_constant(call->ctx, call->span, shape_vector(axis), 0, lengths);
}

static const Value *axis_length(const Call *call, size_t axis) {
  const Value *x = call->arguments[0];
  if (x->shape.rank != 2)
    return error_null(call->ctx, x->span, "`%s` is not a matrix: use length()",
                      value_quote(call->ctx, x));
  return value_number(call->ctx, call->span, (double)x->shape.axes[axis]->length);
}

static const Value *row_count(const Call *call) {
  return axis_length(call, 0);
}

static const Value *column_count(const Call *call) {
  return axis_length(call, 1);
}

static const Builtin table[] = {
    {"length", length, .signature = {{"x"}, .required = 1}},
    {"dim", extents, .signature = {{"x"}, .required = 1}},
    {"nrow", row_count, .signature = {{"x"}, .required = 1}},
    {"ncol", column_count, .signature = {{"x"}, .required = 1}},
};

void add_sizes(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
