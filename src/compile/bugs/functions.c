// The built-ins that mean something else in BUGS: `c` and `rep` of a matrix, sums with an infinite
// term, and zero times an infinite factor.
#include "runtime/dag/analysis/properties.h"
#include "runtime/math/vector.h"
#include "src/compile/bugs/bugs.h"
#include "src/values/elementwise.h"

#include <string.h>

// JAGS, like R, unrolls an array with its first subscript fastest.
static const Value *unrolled(CompileContext *ctx, const Value *x) {
  if (x->kind == VALUE_DESIGN && !(x = as_numbers(ctx, x))) return NULL;
  if (x->kind != VALUE_NUMBERS || x->shape.rank < 2) return x;
  const size_t size = shape_size(&x->shape);
  Index *index = NEW(ctx->arena, Index, value_length(x));
  for (size_t e = 0; e < value_length(x); e++) {
    size_t at = e / size;
    for (size_t k = 0, rest = e % size; k < x->shape.rank; rest /= x->shape.axes[k++]->length)
      at = at * x->shape.axes[k]->length + rest % x->shape.axes[k]->length;
    index[e] = (Index)at;
  }
  return value_gather(ctx, x, index, shape_vector(dimension_positions(ctx, size)), x->batch);
}

// Whether a node has a log among its terms, which may be that of 0.
static bool may_be_infinite(const Model *model, NodeId id, int depth) {
  const Node *node = model_node(model, id);
  if (node->kind == NODE_CONSTANT) return !vector_is_finite(node->length, node->constant);
  const Function function = node_function(node);
  if (node->kind == NODE_MAP && function != FN_ADD && function != FN_SUBTRACT)
    return function == FN_LOG;
  for (size_t k = 0; depth > 0 && k < node->input_count && k < 2; k++)
    if (may_be_infinite(model, node->inputs[k], depth - 1)) return true;
  return false;
}

// A known 0 times log(0) is 0, which a deviance relies on. So where `factor` is a known 0, this
// puts 0 in place of `other`, unless that is missing.
static const Value *zeroed_where(CompileContext *ctx, const Value *factor, const Value *other) {
  if (factor->kind != VALUE_NUMBERS || other->kind != VALUE_NUMBERS || !value_known(ctx, factor) ||
      (factor->shape.rank * other->shape.rank > 0 && factor->shape.rank != other->shape.rank) ||
      !may_be_infinite(ctx->model, other->node, 3))
    return other;
  bool any = false;
  for (size_t i = 0; i < value_length(factor); i++)
    any |= value_known(ctx, factor)[i] == 0;
  Broadcast both = {0};
  if (!any) return other;
  if (!broadcast_of(ctx, (const Value *[]){factor, other}, 2, other->span, &both) ||
      !(factor = broadcast_to(ctx, factor, &both)) || !(other = broadcast_to(ctx, other, &both)))
    return NULL;
  const double *known = value_known(ctx, other);
  Index *index = NEW(ctx->arena, Index, value_length(other)); // 0 for a zero
  for (Index i = 0; i < value_length(other); i++)
    if (value_known(ctx, factor)[i] != 0 || (known && is_missing(known[i]))) index[i] = i + 1;
  const NodeId parts[] = {build_number(ctx->model, 0), other->node};
  Value *zeroed = value_copy(ctx, other);
  zeroed->node =
      build_gather(ctx->model, build_concat(ctx->model, parts, 2), index, value_length(other));
  return zeroed;
}

const Value *apply_in_dialect(const Compiler *compiler, Call *call) {
  CompileContext *ctx = call->ctx;
  const Builtin *builtin = call->builtin;
  const char *name = builtin->name;
  const Value **x = call->arguments;
  if (!compiler->is_bugs) return builtin->apply(call);
  if (x[1] && (strcmp(name, "+") == 0 || strcmp(name, "-") == 0))
    return binary_with_infinities(ctx, builtin->function, x[0], x[1], call->span);
  for (size_t side = 0; side < 2 && x[0] && x[1] && strcmp(name, "*") == 0; side++)
    if (!(x[1 - side] = zeroed_where(ctx, x[side], x[1 - side]))) return NULL;
  for (size_t k = 0; k < call->rest.count && strcmp(name, "c") == 0; k++)
    if (!(call->rest.items[k].value = unrolled(ctx, call->rest.items[k].value))) return NULL;
  if (strcmp(name, "rep") == 0 && x[0] && !(x[0] = unrolled(ctx, x[0]))) return NULL;
  return builtin->apply(call);
}
