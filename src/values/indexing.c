// Reads the elements of an array that its subscripts select.
#include "src/values/row_positions.h"
#include "src/values/subscript.h"

const Value *value_select(CompileContext *ctx, const Value *array, const Selection *selection) {
  const Broadcast *broadcast = &selection->broadcast;
  if (!selection->offset) {
    Value *result =
        value_gather(ctx, array, selection->element, broadcast->shape, broadcast->batch);
    const size_t rank = broadcast->shape.rank;
    result->span = broadcast->span;
    result->is_data_matrix = array->is_data_matrix && rank > 0 &&
                             (rank == 2 || broadcast->shape.axes[0]->kind == DIMENSION_TERMS);
    return result;
  }
  if (!as_numbers(ctx, array)) return NULL;
  const size_t length = broadcast_length(broadcast);
  double *first = NEW(ctx->arena, double, length);
  bool from_zero = true;
  for (size_t e = 0; e < length; e++)
    from_zero &= (first[e] = selection->element[e]) == 0;
  NodeId position = selection->offset;
  if (!from_zero)
    position =
        build_binary(ctx->model, FN_ADD, position, build_constant(ctx->model, first, length));
  return value_array(ctx, broadcast->span, broadcast->shape, broadcast->batch,
                     build_select(ctx->model, array->node, position));
}

// A row that picks its own node gets it through its own margin.
static const Value *index_by_node(CompileContext *ctx, const Value *array,
                                  const Subscripts *subscripts) {
  const Value *field = value_at(ctx, array->by_node, array->span), *first = subscripts->items[0];
  Selection selection = {0};
  if (!select_elements(ctx, field, subscripts, &selection)) return NULL;
  bool whole = true;
  for (size_t k = 0; k < subscripts->count; k++)
    whole &= !subscripts->items[k];
  if (whole) return array;
  const size_t length = broadcast_length(&selection.broadcast), nodes = value_length(field);
  if (selection.offset || !first || !first->row || value_length(first) != length)
    return value_select(ctx, field, &selection);
  const Index *own = shape_at_row(ctx, &field->shape);
  Index *element = COPY(ctx->arena, Index, selection.element, length);
  for (size_t e = 0; e < length; e++)
    if (element[e] == own[first->row[e]]) element[e] = (Index)nodes + first->row[e];
  const NodeId both = build_concat(ctx->model, (NodeId[]){field->node, array->node}, 2);
  return value_array(ctx, selection.broadcast.span, selection.broadcast.shape,
                     selection.broadcast.batch, build_gather(ctx->model, both, element, length));
}

const Value *value_index(CompileContext *ctx, const Value *array, const Subscripts *subscripts) {
  if (array && array->by_node) return index_by_node(ctx, array, subscripts);
  if (array && array->kind != VALUE_LABELS) array = as_numbers(ctx, array);
  Selection selection = {0};
  Subscripts resolved = *subscripts;
  if (!array || !resolve_row_subscript(ctx, &array, &resolved) ||
      !subscripts_constrain(ctx, array, &resolved) ||
      !select_elements(ctx, array, &resolved, &selection) ||
      (selection.offset && !value_complete(ctx, array, true)))
    return NULL;
  return value_select(ctx, array, &selection);
}
