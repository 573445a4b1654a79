// Sums, means, sds and extremes, of a whole array or by groups; running sums; and Moran's I.
#include "src/builtins/builtin.h"

#include "src/values/broadcast.h"
#include "src/values/elementwise.h"
#include "src/values/labelling.h"
#include "src/values/new_rows.h"

// The elements of `x`, each assigned to one element of the result.
typedef struct Grouping {
  const Value *x;
  Broadcast broadcast; // of the result
  Index *group;
  double *count;
} Grouping;

// Groups that are an axis of `x` need no rows to be told apart.
static bool group_along_axis(const CompileContext *ctx, const Dimension *levels,
                             Grouping *grouping) {
  const Shape *shape = &grouping->x->shape;
  size_t run = shape_size(shape);
  for (size_t k = 0; k < shape->rank; k++) {
    const Dimension *axis = shape->axes[k];
    run /= axis->length;
    if (!dimension_same_name(axis, levels)) continue;
    grouping->broadcast.shape = shape_vector(axis);
    grouping->group = NEW(ctx->arena, Index, shape_size(shape));
    for (size_t e = 0; e < shape_size(shape); e++)
      grouping->group[e] = (Index)(e / run % axis->length);
    return true;
  }
  return false;
}

static bool group_by(CompileContext *ctx, const Value *by, Grouping *grouping) {
  by = as_labels(ctx, by);
  if (!by || !value_unbatched(ctx, by) || !value_unbatched(ctx, grouping->x) ||
      !value_complete(ctx, by, true))
    return false;
  if (group_along_axis(ctx, by->levels, grouping)) return true;
  const Broadcast broadcast = value_broadcast(grouping->x->shape.rank > 0 ? grouping->x : by);
  grouping->x = broadcast_to(ctx, grouping->x, &broadcast);
  if (!(by = broadcast_to(ctx, by, &broadcast)) || !grouping->x) return false;
  const Dimension *nodes = labels_dimension(by);
  const Dimension *axis = nodes->length == by->levels->length ? nodes : by->levels;
  grouping->broadcast.shape = shape_vector(axis);
  grouping->group = labels_locate(ctx, by, axis, "the grouping");
  return grouping->group != NULL;
}

// A group that has fitted elements keeps to them, so that new rows leave it as it was.
static void drop_new_elements(const CompileContext *ctx, Grouping *grouping) {
  const bool *is_new = new_elements(ctx, grouping->x);
  if (!is_new) return;
  const size_t length = value_length(grouping->x);
  bool *is_fitted = NEW(ctx->arena, bool, broadcast_length(&grouping->broadcast));
  for (size_t e = 0; e < length; e++)
    is_fitted[grouping->group[e]] |= !is_new[e];
  IndexList kept = {0};
  for (Index e = 0; e < length; e++) {
    if (is_new[e] && is_fitted[grouping->group[e]]) continue;
    grouping->group[kept.count] = grouping->group[e];
    PUSH(ctx->arena, kept, e);
  }
  grouping->x = value_gather(ctx, grouping->x, kept.items, (Shape){0}, kept.count);
}

static bool group_elements(const Call *call, const Value *x, const Value *by, Grouping *grouping) {
  CompileContext *ctx = call->ctx;
  if (!(x = as_numbers(ctx, x))) return false;
  if (x->by_node) x = value_at(ctx, x->by_node, x->span);
  *grouping = (Grouping){.x = x, .broadcast = {.batch = x->batch, .span = call->span}};
  if (by && !group_by(ctx, by, grouping)) return false;
  const size_t length = value_length(grouping->x), size = shape_size(&x->shape);
  if (!by) grouping->group = NEW(ctx->arena, Index, length);
  grouping->count = NEW(ctx->arena, double, broadcast_length(&grouping->broadcast));
  for (size_t e = 0; !by && e < length; e++)
    grouping->group[e] = (Index)(e / size);
  drop_new_elements(ctx, grouping);
  if (!value_complete(ctx, grouping->x, false)) return false;
  for (size_t e = 0; e < value_length(grouping->x); e++)
    grouping->count[grouping->group[e]]++;
  for (size_t g = 0; g < broadcast_length(&grouping->broadcast); g++)
    if (grouping->count[g] == 0)
      return error_false(ctx, call->span, "the group %s is empty",
                         shape_element_label(ctx, &grouping->broadcast.shape, g));
  return true;
}

static const Value *result_of(const CompileContext *ctx, const Grouping *grouping, NodeId node) {
  const Broadcast *broadcast = &grouping->broadcast;
  return value_array(ctx, broadcast->span, broadcast->shape, broadcast->batch, node);
}

static NodeId sums(const CompileContext *ctx, const Grouping *grouping, NodeId x) {
  return build_sums(ctx->model, x, grouping->group, broadcast_length(&grouping->broadcast));
}

// Each group's sum over its count less `lost`.
static NodeId averages(const CompileContext *ctx, const Grouping *grouping, NodeId x, double lost) {
  Model *model = ctx->model;
  const NodeId count =
      build_constant(model, grouping->count, broadcast_length(&grouping->broadcast));
  return build_binary(model, FN_DIVIDE, sums(ctx, grouping, x),
                      build_binary(model, FN_SUBTRACT, count, build_number(model, lost)));
}

static NodeId deviations(const CompileContext *ctx, const Grouping *grouping) {
  const Value *x = grouping->x;
  const NodeId means = averages(ctx, grouping, x->node, 0);
  return build_binary(ctx->model, FN_SUBTRACT, x->node,
                      build_gather(ctx->model, means, grouping->group, value_length(x)));
}

static const Value *sum(const Call *call) {
  Grouping grouping;
  if (!group_elements(call, call->arguments[0], call->arguments[1], &grouping)) return NULL;
  return result_of(call->ctx, &grouping, sums(call->ctx, &grouping, grouping.x->node));
}

static const Value *mean(const Call *call) {
  Grouping grouping;
  if (!group_elements(call, call->arguments[0], call->arguments[1], &grouping)) return NULL;
  return result_of(call->ctx, &grouping, averages(call->ctx, &grouping, grouping.x->node, 0));
}

static const Value *standard_deviation(const Call *call) {
  CompileContext *ctx = call->ctx;
  Grouping grouping;
  if (!group_elements(call, call->arguments[0], call->arguments[1], &grouping)) return NULL;
  for (size_t g = 0; g < broadcast_length(&grouping.broadcast); g++)
    if (grouping.count[g] < 2)
      return error_null(ctx, call->span, "an sd needs two values or more, but `%s` has one%s%s",
                        value_quote(ctx, grouping.x), call->arguments[1] ? " in the group " : "",
                        shape_element_label(ctx, &grouping.broadcast.shape, g));
  const NodeId squares = build_unary(ctx->model, FN_SQUARE, deviations(ctx, &grouping));
  return result_of(ctx, &grouping,
                   build_unary(ctx->model, FN_SQRT, averages(ctx, &grouping, squares, 1)));
}

// Pairs off the elements of each group in rounds, so that n of them take log n nodes.
static NodeId fold(const CompileContext *ctx, const Grouping *grouping, Function function) {
  Model *model = ctx->model;
  const size_t groups = broadcast_length(&grouping->broadcast);
  size_t length = value_length(grouping->x);
  NodeId node = grouping->x->node;
  Index *group = COPY(ctx->arena, Index, grouping->group, length);
  Index *waiting = NEW(ctx->arena, Index, groups), *next = NEW(ctx->arena, Index, length);
  Index *left = NEW(ctx->arena, Index, length), *right = NEW(ctx->arena, Index, length);
  for (;;) {
    size_t pairs = 0, odd = 0;
    for (size_t g = 0; g < groups; g++)
      waiting[g] = NO_INDEX;
    for (size_t e = 0; e < length; e++) {
      const Index g = group[e], partner = waiting[g];
      waiting[g] = partner == NO_INDEX ? (Index)e : NO_INDEX;
      if (partner != NO_INDEX) left[pairs] = partner, right[pairs] = (Index)e, group[pairs++] = g;
    }
    if (pairs == 0) return build_gather(model, node, waiting, groups);
    for (size_t g = 0; g < groups; g++)
      if (waiting[g] != NO_INDEX) next[odd] = waiting[g], group[pairs + odd++] = (Index)g;
    NodeId parts[2] = {build_binary(model, function, build_gather(model, node, left, pairs),
                                    build_gather(model, node, right, pairs))};
    if (odd > 0) parts[1] = build_gather(model, node, next, odd);
    node = build_concat(model, parts, odd > 0 ? 2 : 1);
    length = pairs + odd;
  }
}

// Of one array, its extreme or its product. Of several, that of each element.
static const Value *folded(const Call *call) {
  const Function function = call->builtin->function;
  const Value *x = call->rest.items[0].value;
  for (size_t k = 1; k < call->rest.count; k++)
    x = binary(call->ctx, function, x, call->rest.items[k].value, call->span);
  if (call->rest.count > 1 && !call->arguments[0]) return x;
  Grouping grouping;
  if (!group_elements(call, x, call->arguments[0], &grouping)) return NULL;
  return result_of(call->ctx, &grouping, fold(call->ctx, &grouping, function));
}

//: cumsum: the running totals of a vector.
//> total = cumsum(c(1, 2, 3))
// After the step that adds what lies d places back, each element is the sum of its last 2d.
static const Value *running_sums(const Call *call) {
  CompileContext *ctx = call->ctx;
  Model *model = ctx->model;
  const Value *x = as_numbers(ctx, call->arguments[0]);
  if (!x || !value_complete(ctx, x, true)) return NULL;
  if (x->shape.rank > 1)
    return error_null(ctx, x->span, "cumsum takes a vector, but `%s` has %s", value_quote(ctx, x),
                      shape_describe(ctx, &x->shape));
  if (x->shape.rank == 1) account_order(ctx, x->shape.axes[0]);
  const size_t size = shape_size(&x->shape), length = value_length(x);
  Index *earlier = NEW(ctx->arena, Index, length); // 0 for none
  NodeId totals = x->node;
  for (size_t d = 1; d < size; d *= 2) {
    if (!context_afford(ctx, call->span, (double)length)) return NULL;
    for (size_t e = 0; e < length; e++)
      earlier[e] = e % size < d ? 0 : (Index)(e - d + 1);
    const NodeId padded = build_concat(model, (NodeId[]){build_number(model, 0), totals}, 2);
    totals = build_binary(model, FN_ADD, totals, build_gather(model, padded, earlier, length));
  }
  return value_array(ctx, call->span, x->shape, x->batch, totals);
}

// I = (n / the sum of W) z'Wz / z'z, with z the deviations from the mean.
static const Value *moran(const Call *call) {
  CompileContext *ctx = call->ctx;
  Model *model = ctx->model;
  const Value *graph = as_kind(ctx, call->arguments[1], VALUE_GRAPH);
  if (!graph) return NULL;
  const Pattern *adjacency = &graph->shape.axes[0]->graph->adjacency;
  const size_t entries = pattern_entries(adjacency);
  if (entries == 0) return error_null(ctx, graph->span, "Moran's I needs a graph with some edges");
  const Broadcast nodes = value_broadcast(graph);
  Grouping all;
  if (!group_elements(call, broadcast_to(ctx, as_numbers(ctx, call->arguments[0]), &nodes), NULL,
                      &all))
    return NULL;
  double *weights = NEW(ctx->arena, double, entries);
  const double *stated = graph->shape.axes[0]->graph->weights;
  double total = 0;
  for (size_t e = 0; e < entries; e++)
    total += weights[e] = stated ? stated[e] : 1;
  for (size_t e = 0; e < entries; e++)
    weights[e] *= (double)adjacency->rows / total;
  const NodeId z = deviations(ctx, &all);
  const NodeId lagged = build_linear(model, &(Sparse){*adjacency, weights}, z);
  return result_of(ctx, &all,
                   build_binary(model, FN_DIVIDE,
                                sums(ctx, &all, build_binary(model, FN_MULTIPLY, z, lagged)),
                                sums(ctx, &all, build_unary(model, FN_SQUARE, z))));
}

#define OF_ONE .signature = {{"x", "by"}, .required = 1, .named_only = 1}
#define OF_SEVERAL .signature = {{"by"}, .named_only = 1, .rest = "x"}

static const Builtin table[] = {
    {"sum", sum, OF_ONE},
    {"mean", mean, OF_ONE},
    {"sd", standard_deviation, OF_ONE},
    {"min", folded, OF_SEVERAL, .function = FN_MIN},
    {"max", folded, OF_SEVERAL, .function = FN_MAX},
    {"prod", folded, OF_SEVERAL, .function = FN_MULTIPLY},
    {"cumsum", running_sums, .signature = {{"x"}, .required = 1}},
    {"moran", moran, .signature = {{"x", "W"}, .required = 2}},
};

void add_summaries(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
