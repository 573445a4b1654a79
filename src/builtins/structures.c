// Lays any structure of the registry on its nodes, as its layout and its parameters direct, and
// multiplies structures together.
#include "src/builtins/builtin.h"

#include "src/builtins/interpolation.h"
#include "src/builtins/times.h"
#include "src/values/broadcast.h"
#include "src/values/labelling.h"
#include "src/values/shape_inference.h"

#include <assert.h>
#include <math.h>

// The arguments that give each layout its nodes.
static const char *const layout_arguments[][2] = {
    [NODES_GROUPS] = {"group"},
    [NODES_GRAPH] = {"W"},
    [NODES_TIMES] = {"time"},
    [NODES_STEPS] = {"time"},
    [NODES_GRAPH_VARIABLE] = {"W", "variable"},
    [NODES_GRAPH_STEPS] = {"W", "time"},
    [NODES_VARIABLES] = {"variable"},
};

static size_t layout_argument_count(NodeSet layout) {
  return layout_arguments[layout][1] ? 2 : 1;
}

// A walk's options follow `time`, `by` and `scaled`.
enum { WALK_CYCLIC = 3, WALK_PERIOD };

typedef struct Laying {
  CompileContext *ctx;
  const Call *call;
  const Value *by; // as labels; NULL if there is none, or once it is part of the nodes
  Shape shape;
  const Dimension *variables;
  LIST(Sites) copies;
} Laying;

// Entries in the precision of a product: setting one up takes about 150 bytes for each.
static const double most_product_entries = 2e7;

// One for each level of `by`.
static void add_copies(Laying *laying, Sites sites) {
  const size_t count = laying->by ? laying->by->levels->length : 1;
  for (size_t copy = 0; copy < count; copy++)
    PUSH(laying->ctx->arena, laying->copies, sites);
}

static bool lay_groups(Laying *laying) {
  CompileContext *ctx = laying->ctx;
  const Value *group = laying->call->arguments[0];
  const Dimension *nodes = NULL;
  if (!group) {
    if (!ctx->rows)
      return error_false(ctx, laying->call->span,
                         "with no group, this needs the rows of a data file");
    nodes = ctx->rows->dimension;
    laying->by = NULL;
  } else if (group->kind == VALUE_GRAPH) {
    nodes = group->shape.axes[0];
  } else {
    group = as_factor(ctx, group);
    if (group && laying->by)
      group = labels_cross(ctx, (const Value *[]){laying->by, group}, 2, laying->call->span);
    if (!group) return false;
    laying->by = NULL;
    nodes = dimension_as_nodes(ctx, labels_dimension(group));
  }
  laying->shape = shape_vector(nodes);
  add_copies(laying, (Sites){.count = nodes->length});
  return true;
}

// Each copy has a node at each of its own times.
static bool lay_times(Laying *laying) {
  CompileContext *ctx = laying->ctx;
  Timeline line;
  if (!timeline_observed(ctx, laying->call->arguments[0], &line)) return false;
  if (!laying->by) {
    laying->shape = shape_vector(line.nodes);
    PUSH(ctx->arena, laying->copies, (Sites){.count = line.nodes->length, .times = line.times});
    return true;
  }
  const Value *cells =
      labels_cross(ctx, (const Value *[]){laying->by, line.labels}, 2, laying->call->span);
  const Broadcast broadcast = cells ? value_broadcast(cells) : (Broadcast){0};
  const Value *by = cells ? broadcast_to(ctx, laying->by, &broadcast) : NULL;
  const Value *time = by ? broadcast_to(ctx, line.labels, &broadcast) : NULL;
  if (!time) return false;
  const size_t count = cells->levels->length;
  const Index *cell = label_codes(ctx, cells), *copy_of = label_codes(ctx, by);
  const Index *time_of = label_codes(ctx, time);
  double *times = NEW(ctx->arena, double, count);
  Index *copy = NEW(ctx->arena, Index, count);
  for (size_t i = 0; i < value_length(cells); i++)
    times[cell[i]] = line.times[time_of[i]], copy[cell[i]] = copy_of[i];
  for (size_t node = 0; node < count; node++) {
    if (node == 0 || copy[node] != copy[node - 1])
      PUSH(ctx->arena, laying->copies, (Sites){.times = times + node});
    laying->copies.items[laying->copies.count - 1].count++;
  }
  laying->shape = shape_vector(dimension_as_nodes(ctx, cells->levels));
  laying->by = NULL;
  return true;
}

static bool lay_axes(Laying *laying, NodeSet layout) {
  CompileContext *ctx = laying->ctx;
  const Value *const *given = laying->call->arguments;
  Sites sites = {0};
  const bool has_graph = layout != NODES_STEPS && layout != NODES_VARIABLES;
  if (has_graph) {
    const Value *graph = as_kind(ctx, given[0], VALUE_GRAPH);
    if (!graph) return false;
    laying->shape = graph->shape;
    sites.graph = &graph->shape.axes[0]->graph->adjacency;
    sites.weights = graph->shape.axes[0]->graph->weights;
  }
  const Dimension *last = NULL;
  if (layout == NODES_GRAPH_VARIABLE || layout == NODES_VARIABLES) {
    const Value *variable = as_factor(ctx, given[has_graph]);
    if (!variable || !check_order(ctx, variable->span, variable->levels->length)) return false;
    last = laying->variables = variable->levels;
  } else if (layout != NODES_GRAPH) {
    Timeline line;
    if (has_graph ? !timeline_regular(ctx, given[1], 2, &line)
                  : !timeline_of_walk(ctx, given[0], given[WALK_CYCLIC], given[WALK_PERIOD],
                                      laying->call->builtin->structure->order, &line))
      return false;
    last = line.nodes;
    sites.times = line.times, sites.gaps = line.gaps, sites.cyclic = line.cyclic;
  }
  if (last) laying->shape.axes[laying->shape.rank++] = last, sites.count = last->length;
  add_copies(laying, sites);
  return true;
}

static bool lay_out(Laying *laying, NodeSet layout) {
  const bool laid = layout == NODES_GROUPS  ? lay_groups(laying)
                    : layout == NODES_TIMES ? lay_times(laying)
                                            : lay_axes(laying, layout);
  if (!laid) return false;
  if (laying->by) {
    Shape shape = shape_vector(laying->by->levels);
    shape_append(&shape, &laying->shape);
    laying->shape = shape;
  }
  return context_afford(laying->ctx, laying->call->span, shape_extent(&laying->shape));
}

static const Value *as_parameter(const Laying *laying, const StructureParameter *parameter,
                                 const Value *value) {
  CompileContext *ctx = laying->ctx;
  const char *owner = laying->call->builtin->name;
  if (!(value = as_numbers(ctx, value)) || !value_complete(ctx, value, true)) return NULL;
  if (parameter->rank == RANK_SCALAR)
    return check_scalar(ctx, value, parameter->name, owner, parameter->lower, parameter->upper)
               ? value
               : NULL;
  const Dimension *variables = laying->variables;
  assert(variables); // only their layout has parameters that are not scalars
  const Shape shape = {parameter->rank == RANK_MATRIX ? 2 : 1, {variables, variables}};
  if (shape.rank == 2 && value->shape.rank != 2 && value->unresolved.count == 0)
    return error_null(ctx, value->span, "the `%s` of %s is a %zu by %zu matrix, but `%s` has %s",
                      parameter->name, owner, variables->length, variables->length,
                      value_quote(ctx, value), shape_describe(ctx, &value->shape));
  if (!(value = value_conform(ctx, value, &shape, laying->call->span))) return NULL;
  const bool valid = shape.rank == 2
                         ? check_symmetric(ctx, value, owner, parameter->unit_diagonal)
                         : check_argument(ctx, value, DOMAIN_POSITIVE, parameter->name, owner);
  return valid ? value : NULL;
}

static const Value *apply_structure(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Structure *structure = call->builtin->structure;
  const size_t first = layout_argument_count(structure->layout), count = structure->parameter_count;
  for (size_t k = 0; k <= first + count; k++)
    if (call->arguments[k] && !value_unbatched(ctx, call->arguments[k])) return NULL;
  StructureValue laid = {.structure = structure};
  Laying laying = {.ctx = ctx, .call = call, .by = call->arguments[first + count]};
  if ((laying.by && !(laying.by = as_factor(ctx, laying.by))) ||
      !as_option_flag(ctx, call->arguments[first + count + 1], &laid.scaled) ||
      !lay_out(&laying, structure->layout))
    return NULL;

  NodeId theta[STRUCTURE_MAX_PARAMETERS];
  bool valid = true;
  for (size_t k = 0; k < count; k++) {
    const Value *value =
        as_parameter(&laying, &structure->parameters[k], call->arguments[first + k]);
    theta[k] = value ? value->node : NO_NODE;
    valid &= value != NULL;
  }
  if (!valid) return NULL;
  laid.theta = count > 0 ? build_concat(ctx->model, theta, count) : NO_NODE;
  laid.copies = laying.copies.items;
  laid.copy_count = laying.copies.count;
  Value *value = value_new(ctx, VALUE_STRUCTURE, call->span);
  value->shape = laying.shape;
  value->structure = COPY(ctx->arena, StructureValue, &laid, 1);
  return value;
}

static const Field *factor_field(Arena *arena, const StructureValue *laid) {
  if (laid->field) return laid->field;
  if (laid->process) return process_field(arena, laid->process);
  return field_new(arena, laid->structure, laid->copies, laid->copy_count, laid->scaled);
}

static const Value *as_product_factor(CompileContext *ctx, const Value *value) {
  if (!(value = as_kind(ctx, value, VALUE_STRUCTURE)) || !value->structure->sites) return value;
  return error_null(ctx, value->span,
                    "two ids share one position here, which a factor of kron does not allow: give "
                    "them one id, or leave the ids out of coords()");
}

// A row could look up only the product's diagonal if both factors ran over one column.
static bool product_shape(const Call *call, const Shape *a, const Shape *b, Shape *shape) {
  for (size_t i = 0; i < a->rank; i++)
    for (size_t j = 0; j < b->rank; j++)
      if (dimension_same_name(a->axes[i], b->axes[j]))
        return error_false(call->ctx, call->span,
                           "both factors of kron run over `%s`, but a product pairs two different "
                           "things, such as times and areas: to add two fields, give each a gmrf()",
                           a->axes[i]->name);
  *shape = *a;
  if (!shape_append(shape, b))
    return error_false(call->ctx, call->span, "this product has %zu axes, and the limit is %d",
                       a->rank + b->rank, MAX_RANK);
  return context_afford(call->ctx, call->span, shape_extent(shape));
}

const Value *structure_product(const Call *call, const Value *a, const Value *b) {
  CompileContext *ctx = call->ctx;
  Value *value = value_new(ctx, VALUE_STRUCTURE, call->span);
  if (!product_shape(call, &a->shape, &b->shape, &value->shape)) return NULL;
  StructureValue *laid = NEW(ctx->arena, StructureValue, 1);
  value->structure = laid;
  const NodeId theta[] = {a->structure->theta, b->structure->theta};
  laid->theta = theta[0] && theta[1] ? build_concat(ctx->model, theta, 2) : theta[!theta[0]];
  // Fields are costly to set up, and an attempt that will be thrown away reads none.
  if (ctx->stale) return value;
  const Field *first = factor_field(ctx->arena, a->structure);
  const Field *second = factor_field(ctx->arena, b->structure);
  const double entries =
      (double)pattern_entries(&first->pattern) * (double)pattern_entries(&second->pattern);
  if (entries > most_product_entries)
    return error_null(ctx, call->span,
                      "the precision of this product has %.0f million entries, and the limit is "
                      "%.0f million: use fewer nodes, or give a covariance fewer `neighbours`",
                      entries / 1e6, most_product_entries / 1e6);
  laid->field = field_kronecker(ctx->arena, first, second);
  laid->structure = laid->field->structure;
  return value;
}

//: kron: The Kronecker product of two structures or covariances, with a value for each pair of
//:  their nodes. Where a factor is intrinsic, its constraints hold at each node of the other.
//> phi ~ gmrf(kron(ar1(year, 0.8), leroux(graph("edges.csv", area), 0.9)), 0.5)
static const Value *kronecker(const Call *call) {
  const Value *a = as_product_factor(call->ctx, call->arguments[0]);
  const Value *b = as_product_factor(call->ctx, call->arguments[1]);
  return a && b ? interpolated_product(call, a, b) : NULL;
}

void add_structures(Arena *arena, BuiltinList *list) {
  PUSH(arena, *list, {"kron", kronecker, .signature = {{"A", "B"}, .required = 2}});
  for (size_t i = 0; i < structure_count(); i++) {
    const Structure *structure = structure_at(i);
    const bool scalable = structure->null_space && structure->parameter_count == 0;
    Signature signature = {.named_only = scalable ? 2 : 1};
    size_t count = 0;
    for (; count < layout_argument_count(structure->layout); count++)
      signature.names[count] = layout_arguments[structure->layout][count];
    for (size_t k = 0; k < structure->parameter_count; k++)
      signature.names[count++] = structure->parameters[k].name;
    signature.required = structure->layout == NODES_GROUPS && count == 1 ? 0 : count;
    signature.names[count] = "by";
    if (scalable) signature.names[count + 1] = "scaled";
    if (structure->layout == NODES_STEPS) {
      signature.names[WALK_CYCLIC] = "cyclic", signature.names[WALK_PERIOD] = "period";
      signature.named_only += 2;
    }
    PUSH(arena, *list,
         (Builtin){structure->name, apply_structure, signature, .structure = structure});
  }
}
