// Lines up the arguments of an elementwise function, and keeps track of what is missing.
#include "src/values/elementwise.h"

#include "runtime/dag/analysis/properties.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/vector.h"
#include "src/values/broadcast.h"
#include "src/values/new_rows.h"
#include "src/values/shape_inference.h"

#include <math.h>

enum { MAX_ARITY = 3 };

static double element_of(const CompileContext *ctx, const Value *value, size_t i) {
  return constant_element(ctx->model, value->node, i, NAN);
}

// The NaN among the arguments that element i must keep, since it records a missing cell; or else a
// number. As in R, false & NA is false, and true | NA is true.
static double inherited(const CompileContext *ctx, Function function, const Value *const *arguments,
                        size_t arity, size_t i) {
  double gap = 0;
  for (size_t k = 0; k < arity; k++) {
    const double x = element_of(ctx, arguments[k], i);
    if (isnan(x) && !is_missing(gap)) gap = x;
    if (arity == MAX_ARITY && function == FN_IFELSE && k == 0 && !isnan(x))
      return element_of(ctx, arguments[x != 0 ? 1 : 2], i);
    if (!isnan(x) && (function == FN_AND ? x == 0 : function == FN_OR && x != 0)) return 0;
  }
  return gap;
}

static NodeId keep_missing(const CompileContext *ctx, Function function,
                           const Value *const *arguments, size_t arity, NodeId folded) {
  const size_t length = node_length(ctx->model, folded);
  bool finite = true;
  for (size_t k = 0; k < arity; k++)
    finite &= vector_is_finite(node_length(ctx->model, arguments[k]->node),
                               value_known(ctx, arguments[k]));
  if (finite) return folded;
  double *values = NULL;
  for (size_t i = 0; i < length; i++) {
    const double gap = inherited(ctx, function, arguments, arity, i);
    if (!isnan(gap)) continue;
    if (!values) values = COPY(ctx->arena, double, node_constant(ctx->model, folded), length);
    values[i] = gap;
  }
  return values ? build_constant(ctx->model, values, length) : folded;
}

// With a known test, each element is taken from its side, and the other side may be anything there.
static NodeId choose(CompileContext *ctx, const Value *const *arguments,
                     const Broadcast *broadcast) {
  if (!value_complete(ctx, arguments[0], false)) return NO_NODE;
  const size_t length = broadcast_length(broadcast);
  Index *index = NEW(ctx->arena, Index, length);
  NodeId parts[2];
  size_t part_count = 0, taken = 0;
  for (size_t side = 1; side <= 2; side++) {
    const bool single = value_length(arguments[side]) == 1;
    IndexList wanted = {0};
    for (size_t i = 0; i < length; i++) {
      if ((element_of(ctx, arguments[0], i) != 0) != (side == 1)) continue;
      index[i] = (Index)taken++;
      PUSH(ctx->arena, wanted, single ? 0 : (Index)i);
    }
    if (wanted.count == 0) continue;
    const Value *part = value_gather(ctx, arguments[side], wanted.items, (Shape){0}, wanted.count);
    if (!value_complete(ctx, part, true)) return NO_NODE;
    parts[part_count++] = part->node;
  }
  return build_gather(ctx->model, build_concat(ctx->model, parts, part_count), index, length);
}

static NodeId build(CompileContext *ctx, Function function, const Value *const *arguments,
                    size_t arity, const Broadcast *broadcast, bool finite) {
  NodeId nodes[MAX_ARITY] = {0};
  bool known = true, complete = true;
  for (size_t k = 0; k < arity; k++) {
    nodes[k] = arguments[k]->node;
    known &= value_known(ctx, arguments[k]) != NULL;
  }
  if (!known && arity == MAX_ARITY && function == FN_IFELSE && value_known(ctx, arguments[0]))
    return choose(ctx, arguments, broadcast);
  for (size_t k = 0; !known && k < arity; k++)
    complete &= value_complete(ctx, arguments[k], finite);
  if (!complete) return NO_NODE;
  const NodeId node = build_function(ctx->model, function, nodes);
  return known ? keep_missing(ctx, function, arguments, arity, node) : node;
}

// A column that new rows lack is missing, which must not pass for a level or be filled in.
static bool check_present(CompileContext *ctx, Function function, const Value *x,
                          const Value *first) {
  if (!x->column || !x->column->absent) return true;
  const double *test = function == FN_IFELSE && first ? value_known(ctx, first) : NULL;
  return (!x->column->own_levels && (!test || isnan(test[value_length(first) - 1]))) ||
         refuse_absent(ctx, x->span, x->column);
}

static const Value *apply(CompileContext *ctx, Function function, const Value *const *arguments,
                          size_t arity, bool finite, Span span) {
  const Value *numbers[MAX_ARITY] = {0}, *fitted[MAX_ARITY] = {0};
  bool valid = true;
  for (size_t k = 0; k < arity; k++)
    valid &= (numbers[k] = as_numbers(ctx, arguments[k])) != NULL &&
             check_present(ctx, function, numbers[k], numbers[0]);
  Broadcast broadcast = {0};
  if (!valid || !broadcast_of(ctx, numbers, arity, span, &broadcast)) return NULL;
  for (size_t k = 0; k < arity; k++)
    if (!(fitted[k] = broadcast_unless_single(ctx, numbers[k], &broadcast))) return NULL;
  const NodeId node = build(ctx, function, fitted, arity, &broadcast, finite);
  if (node == NO_NODE) return NULL;

  Value *result = value_array(ctx, span, broadcast.shape, broadcast.batch, node);
  result->is_test = function_properties(function)->logical;
  for (size_t k = 0; k < arity; k++) {
    if (!result->row && value_length(fitted[k]) == value_length(result))
      result->row = fitted[k]->row;
    result->is_data_matrix |= numbers[k]->is_data_matrix && value_known(ctx, result);
    if (broadcast.shape.rank == 0 && !broadcast.batch)
      unresolved_merge(&result->unresolved, &numbers[k]->unresolved);
  }
  return result;
}

const Value *elementwise(CompileContext *ctx, Function function, const Value *const *arguments,
                         size_t arity, Span span) {
  return apply(ctx, function, arguments, arity, function != FN_MIN && function != FN_MAX, span);
}

const Value *binary_with_infinities(CompileContext *ctx, Function function, const Value *x,
                                    const Value *y, Span span) {
  return apply(ctx, function, (const Value *[]){x, y}, 2, false, span);
}

const Value *unary(CompileContext *ctx, Function function, const Value *x, Span span) {
  return elementwise(ctx, function, &x, 1, span);
}

const Value *binary(CompileContext *ctx, Function function, const Value *x, const Value *y,
                    Span span) {
  return elementwise(ctx, function, (const Value *[]){x, y}, 2, span);
}
