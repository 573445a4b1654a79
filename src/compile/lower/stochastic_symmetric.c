// Lowers a symmetric matrix, with a univariate law for each element of its upper triangle.
#include "src/compile/lower/stochastic.h"

// Some elements of a matrix, from a univariate law or a value.
static NodeId lower_part(Compiler *compiler, const Relation *relation, const Value *source,
                         const IndexList *part) {
  CompileContext *ctx = compiler->ctx;
  if (source->kind != VALUE_LAW) {
    source = broadcast_to(ctx, source, &relation->broadcast);
    return source ? build_gather(ctx->model, source->node, part->items, part->count) : NO_NODE;
  }
  LawValue fitted = *source->law;
  if (!broadcast_law(ctx, &fitted, &relation->broadcast)) return NO_NODE;
  const Value **parts[MAX_PARAMETERS + 3] = {&fitted.lower, &fitted.upper,
                                             &(const Value *){relation->data}};
  for (size_t k = 0; k < fitted.argument_count; k++)
    parts[k + 3] = &fitted.arguments[k];
  for (size_t k = 0; k < fitted.argument_count + 3; k++)
    if (*parts[k] && value_length(*parts[k]) > 1)
      *parts[k] = value_gather(ctx, *parts[k], part->items,
                               shape_vector(dimension_positions(ctx, part->count)), 0);
  if (!check_support(ctx, relation, *parts[2], &fitted)) return NO_NODE;
  const Law law = runtime_law(&fitted);
  return lower_elements(compiler, relation, &law, part->items, part->count);
}

const Value *lower_symmetric(Compiler *compiler, const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  const Value *diagonal = relation->law->law->diagonal;
  const Broadcast *broadcast = &relation->broadcast;
  const size_t order = broadcast->shape.axes[broadcast->shape.rank - 1]->length,
               length = broadcast_length(broadcast);
  if (relation->data && !check_symmetric(ctx, relation->data, "symmetric", false)) return NULL;
  IndexList upper = {0}, apart = {0};
  Index *index = NEW(ctx->arena, Index, length);
  for (Index e = 0; e < length; e++) {
    const size_t own = e % (order * order), i = own / order, j = own % order;
    index[e] = j < i ? index[e - own + j * order + i] : (Index)upper.count;
    if (j == i && diagonal)
      PUSH(ctx->arena, apart, e);
    else if (j >= i)
      PUSH(ctx->arena, upper, e);
  }
  for (size_t k = 0; k < apart.count; k++)
    index[apart.items[k]] = (Index)(upper.count + k);
  NodeId parts[2];
  size_t count = 0;
  if (upper.count > 0 && !(parts[count++] = lower_part(compiler, relation, relation->law, &upper)))
    return NULL;
  if (apart.count > 0 && !(parts[count++] = lower_part(compiler, relation, diagonal, &apart)))
    return NULL;
  return value_array(
      ctx, broadcast->span, broadcast->shape, broadcast->batch,
      build_gather(ctx->model, build_concat(ctx->model, parts, count), index, length));
}
