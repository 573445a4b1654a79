// Censoring, by C(,), I(,), dinterval and dround. A value that is only known to lie in a window is
// drawn from its law truncated there, and the window's probability is the observation. So the
// parameters mix as if the value were integrated out, and every start is valid.
#include "runtime/dag/law_nodes.h"
#include "runtime/dag/random_variable.h"
#include "src/compile/lower/node_array.h"
#include "src/compile/lower/stochastic.h"

#include <math.h>

// An end with no node is open.
typedef struct Window {
  ArraySlot end[2];
  bool *absorbed; // the flag of the dinterval or dround that it comes from, or NULL
} Window;

static bool is_interval(const Expr *call) {
  return (expr_calls(call, "dinterval") || expr_calls(call, "dround")) &&
         call->arguments.count == 2 && !call->arguments.items[0].name &&
         !call->arguments.items[1].name;
}

bool observes_function(const Definition *definition) {
  return definition->random && (is_interval(definition->value) || is_sum(definition->value));
}

// The random array whose elements a statement bounds, if their windows can be known before them.
static Symbol *bounded_symbol(const Compiler *compiler, const Definition *definition) {
  if (!definition->random || !is_interval(definition->value)) return NULL;
  const Expr *x = expr_operand(definition->value, 0);
  Symbol *symbol = x->kind == EXPR_INDEX ? indexed_symbol(compiler, definition, x) : NULL;
  bool apart = symbol && symbol->random &&
               !expr_reads(compiler, definition, expr_operand(definition->value, 1), symbol);
  for (size_t k = 1; apart && k < x->arguments.count; k++)
    apart = !expr_reads(compiler, definition, expr_operand(x, k), symbol);
  return apart ? symbol : NULL;
}

void link_observed_functions(Compiler *compiler) {
  for (size_t i = 0; i < compiler->model->symbols.count; i++) {
    const Symbol *observer = compiler->model->symbols.items[i];
    for (size_t d = 0; d < observer->definitions.count; d++) {
      Symbol *bounded = bounded_symbol(compiler, observer->definitions.items[d]);
      if (bounded) PUSH(compiler->ctx->arena, bounded->intervals, observer->definitions.items[d]);
      Symbol *summed = remainder_symbol(compiler, observer->definitions.items[d]);
      if (summed) PUSH(compiler->ctx->arena, summed->sums, observer->definitions.items[d]);
    }
  }
}

static ArraySlot end_at(const CompileContext *ctx, NodeId node, size_t offset) {
  const double *known = node_constant(ctx->model, node);
  return known && isinf(known[offset]) ? (ArraySlot){0}
                                       : (ArraySlot){.node = node, .offset = (Index)offset};
}

static bool rounding_windows(CompileContext *ctx, const Value *data, const Value *digits,
                             Window *windows) {
  const size_t count = value_length(data);
  const double *places = value_known(ctx, digits);
  if (!places || shape_size(&digits->shape) > 1)
    return error_false(ctx, digits->span,
                       "the digits of dround are one number, known from the data");
  double *ends = NEW(ctx->arena, double, 2 * count);
  for (size_t e = 0; e < 2 * count; e++)
    ends[e] = value_known(ctx, data)[e / 2] +
              (e % 2 ? 0.5 : -0.5) * pow(10, -places[digits->batch ? e / 2 : 0]);
  const NodeId node = build_constant(ctx->model, ends, 2 * count);
  for (size_t e = 0; e < 2 * count; e++)
    windows[e / 2].end[e % 2] = end_at(ctx, node, e);
  return true;
}

// One for each of the data, which are single numbers in each round of a loop.
static Window *windows_of(Compiler *compiler, Scope *scope, const Expr *call, const Value *data) {
  CompileContext *ctx = compiler->ctx;
  const Value *limits = as_numbers(ctx, evaluate(compiler, scope, expr_operand(call, 1)));
  if (!limits || !(data = as_numbers(ctx, data)) || !value_complete(ctx, limits, false))
    return NULL;
  if (shape_size(&data->shape) > 1)
    return error_null(ctx, call->span,
                      "%s observes one value: write a loop, or censor the whole array with C( , )",
                      call->text);
  Window *windows = NEW(ctx->arena, Window, value_length(data));
  if (expr_calls(call, "dround"))
    return rounding_windows(ctx, data, limits, windows) ? windows : NULL;
  const size_t count = shape_size(&limits->shape);
  for (size_t i = 0; i < value_length(data); i++) {
    const double passed = value_known(ctx, data)[i];
    if (isnan(passed)) continue;
    if (passed < 0 || passed > (double)count || passed != floor(passed)) {
      error_null(
          ctx, call->span,
          "dinterval counts the limits below a value, so its data are whole numbers from 0 to "
          "%zu here, not %.15g",
          count, passed);
      return NULL;
    }
    const size_t above = (limits->batch ? i * count : 0) + (size_t)passed;
    if (passed > 0) windows[i].end[0] = end_at(ctx, limits->node, above - 1);
    if (passed < (double)count) windows[i].end[1] = end_at(ctx, limits->node, above);
  }
  return windows;
}

static bool read_windows(Compiler *compiler, Symbol *symbol, const LoopWalk *walk) {
  CompileContext *ctx = compiler->ctx;
  const Expr *call = walk->definition->value, *x = expr_operand(call, 0);
  const Symbol *observer = walk->definition->symbol;
  Selection own, bounded;
  Subscripts subscripts;
  if (!select_target(compiler, walk->scope, walk->definition, &own) ||
      !evaluate_subscripts(compiler, walk->scope, x, &subscripts) ||
      !select_elements(ctx, node_array_placeholder(compiler, symbol, expr_operand(x, 0)->span),
                       &subscripts, &bounded))
    return false;
  if (bounded.offset || bounded.broadcast.batch != own.broadcast.batch ||
      shape_size(&bounded.broadcast.shape) > 1)
    return true;
  const Value *data =
      value_gather(ctx, observer->data, own.element, own.broadcast.shape, own.broadcast.batch);
  Window *windows = windows_of(compiler, walk->scope, call, data);
  for (size_t i = 0; windows && i < value_length(data); i++) {
    windows[i].absorbed = &observer->absorbed[own.element[i]];
    if (!isnan(value_known(ctx, data)[i])) symbol->windows[bounded.element[i]] = windows[i];
  }
  return windows != NULL;
}

static bool find_windows(Compiler *compiler, Symbol *symbol) {
  Arena *arena = compiler->ctx->arena;
  if (symbol->windows || !symbol->array) return true;
  symbol->windows = NEW(arena, Window, shape_size(&symbol->array->shape));
  for (size_t k = 0; k < symbol->intervals.count; k++) {
    Symbol *observer = symbol->intervals.items[k]->symbol;
    if (!symbol_prepare(compiler, observer)) return false;
    if (!observer->observed || !observer->array) continue;
    if (!observer->absorbed) observer->absorbed = NEW(arena, bool, value_length(observer->data));
    LoopWalk walk = loop_walk_all(compiler, symbol->intervals.items[k]);
    while (loop_walk_next(&walk))
      walk.ok = read_windows(compiler, symbol, &walk);
    if (!walk.ok) return false;
  }
  return true;
}

// Elements by which ends their windows have: bit 0 for the lower, and bit 1 for the upper.
typedef struct Groups {
  IndexList members[4];
  ArraySlot *end[2]; // by element
} Groups;

static Groups groups_new(Arena *arena, size_t length) {
  return (Groups){.end = {NEW(arena, ArraySlot, length), NEW(arena, ArraySlot, length)}};
}

static void groups_add(Arena *arena, Groups *groups, Index element, const Window *window) {
  groups->end[0][element] = window->end[0], groups->end[1][element] = window->end[1];
  IndexList *group = &groups->members[!!window->end[0].node + 2 * !!window->end[1].node];
  PUSH(arena, *group, element);
}

static NodeId groups_end(CompileContext *ctx, const Groups *groups, size_t group, size_t side) {
  const IndexList *members = &groups->members[group];
  return group >> side & 1 ? gather_slots(ctx, groups->end[side], members->items, members->count)
                           : NO_NODE;
}

static void place_slots(ArraySlot *slots, const IndexList *elements, NodeId node) {
  for (Index i = 0; i < elements->count; i++)
    slots[elements->items[i]] = (ArraySlot){.node = node, .offset = i};
}

static NodeId subset_of(Model *model, NodeId x, const IndexList *members) {
  return x && node_length(model, x) > 1 ? build_gather(model, x, members->items, members->count)
                                        : x;
}

static bool is_finite(const Model *model, NodeId node) {
  const double *known = node_constant(model, node);
  for (size_t i = 0; known && i < node_length(model, node); i++)
    if (!isfinite(known[i])) return false;
  return true;
}

static NodeId lower_group(Compiler *compiler, const Relation *relation, const LawValue *value,
                          const Groups *groups, size_t group) {
  CompileContext *ctx = compiler->ctx;
  Model *model = ctx->model;
  const IndexList *members = &groups->members[group];
  const Law whole = runtime_law(value);
  Law law = law_for_elements(model, &whole, members);
  if (group == 0) return lower_elements(compiler, relation, &law, members->items, members->count);

  const NodeId whole_mass = law_log_mass(model, &law);
  NodeId lower = groups_end(ctx, groups, group, 0), upper = groups_end(ctx, groups, group, 1);
  if (lower && !value->above && !value->below && domain_is_discrete(law.distribution->support))
    lower =
        build_binary(model, FN_ADD, build_unary(model, FN_FLOOR, lower), build_number(model, 1));
  if (lower) law.lower = law.lower ? build_binary(model, FN_MAX, law.lower, lower) : lower;
  if (upper) law.upper = law.upper ? build_binary(model, FN_MIN, law.upper, upper) : upper;
  const NodeId log_mass = build_binary(model, FN_SUBTRACT, law_log_mass(model, &law), whole_mass);
  if (law.distribution->lacks_cdf || !is_finite(model, lower) || !is_finite(model, upper) ||
      !is_finite(model, log_mass)) {
    error_null(ctx, relation->law->span,
               "where `%s` is censored, its bounds must be numbers, in order, that leave it some "
               "probability under a distribution with a CDF",
               relation->symbol->name);
    return NO_NODE;
  }
  // An order is part of a prior, and so is no observation.
  const bool is_prior = uses_idiom(compiler, relation->symbol, IDIOM_ORDERED);
  if (!node_constant(model, log_mass) && !is_prior) {
    observe_events(compiler, relation, log_mass, members->items, members->count);
    relation->symbol->is_censored = true;
  }
  const NodeId node = lower_elements(compiler, relation, &law, members->items, members->count);
  if (node && !node_constant(model, log_mass) && is_prior) build_tilt(model, log_mass);
  return node;
}

static Window window_between(const CompileContext *ctx, const Value *const *bounds, size_t i) {
  Window window = {0};
  for (size_t side = 0; side < 2; side++)
    if (bounds[side])
      window.end[side] = end_at(ctx, bounds[side]->node, value_length(bounds[side]) > 1 ? i : 0);
  return window;
}

static bool is_unseen(const CompileContext *ctx, const Relation *relation, size_t i) {
  return !relation->data || isnan(value_known(ctx, relation->data)[i]);
}

NodeId lower_censored(Compiler *compiler, const Relation *relation, const LawValue *law) {
  CompileContext *ctx = compiler->ctx;
  if (!find_windows(compiler, relation->symbol)) return NO_NODE;
  const size_t length = broadcast_length(&relation->broadcast);
  const Value *const bounds[] = {law->above, law->below};
  Groups groups = groups_new(ctx->arena, length);
  for (Index i = 0; i < length; i++) {
    Window window = {0};
    if (is_unseen(ctx, relation, i))
      window = !law->above && !law->below && relation->symbol->windows
                   ? relation->symbol->windows[relation->element[i]]
                   : window_between(ctx, bounds, i);
    if (window.absorbed) *window.absorbed = true;
    groups_add(ctx->arena, &groups, i, &window);
  }
  ArraySlot *slots = NEW(ctx->arena, ArraySlot, length);
  for (size_t group = 0; group < COUNT_OF(groups.members); group++) {
    if (groups.members[group].count == 0) continue;
    const NodeId node = lower_group(compiler, relation, law, &groups, group);
    if (!node) return NO_NODE;
    place_slots(slots, &groups.members[group], node);
  }
  return gather_slots(ctx, slots, NULL, length);
}

// What no law has absorbed is a fence: the density is zero where `x` is outside its window.
static bool observe_indicator(Compiler *compiler, const Relation *relation, const Value *x,
                              const Groups *groups, size_t group) {
  CompileContext *ctx = compiler->ctx;
  Model *model = ctx->model;
  const IndexList *members = &groups->members[group];
  const NodeId value = subset_of(model, x->node, members);
  NodeId inside = build_number(model, 1);
  for (size_t side = 0; side < 2; side++)
    if (group >> side & 1)
      inside = build_binary(model, FN_MULTIPLY, inside,
                            build_binary(model, side ? FN_AT_MOST : FN_GREATER, value,
                                         groups_end(ctx, groups, group, side)));
  const double *known = node_constant(model, inside);
  if (!known)
    observe_events(compiler, relation, build_unary(model, FN_LOG, inside), members->items,
                   members->count);
  for (size_t i = 0; known && i < node_length(model, inside); i++)
    if (known[i] != 1)
      return error_false(ctx, relation->broadcast.span,
                         "the data disagree: `%s` is %.15g in one round of the loop, outside the "
                         "interval that `%s` gives it; a censored value is NA",
                         value_quote(ctx, x),
                         node_constant(model, value)[node_length(model, value) > 1 ? i : 0],
                         relation->symbol->name);
  return true;
}

static bool observe_indicators(Compiler *compiler, const Relation *relation, const Value *x,
                               const Groups *groups) {
  for (size_t group = 1; group < COUNT_OF(groups->members); group++)
    if (groups->members[group].count > 0 &&
        !observe_indicator(compiler, relation, x, groups, group))
      return false;
  return true;
}

bool censor_vectors(Compiler *compiler, const Relation *relation, const Value *x) {
  CompileContext *ctx = compiler->ctx;
  const Value *bounds[] = {relation->law->law->above, relation->law->law->below};
  for (size_t side = 0; side < 2; side++)
    if (bounds[side] &&
        !(bounds[side] = broadcast_unless_single(ctx, bounds[side], &relation->broadcast)))
      return false;
  Groups groups = groups_new(ctx->arena, value_length(x));
  for (Index i = 0; i < value_length(x); i++) {
    if (!is_unseen(ctx, relation, i)) continue;
    const Window window = window_between(ctx, bounds, i);
    groups_add(ctx->arena, &groups, i, &window);
    relation->symbol->is_censored = true;
  }
  return observe_indicators(compiler, relation, x, &groups);
}

const Value *observe_function(Compiler *compiler, Scope *scope, const Definition *definition,
                              const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  const Expr *call = definition->value;
  relation->symbol->law_name = call->text;
  if (is_sum(call)) return observe_sum(compiler, scope, call, relation);
  const Value *x = as_numbers(ctx, evaluate(compiler, scope, expr_operand(call, 0)));
  if (!x) return NULL;
  if (shape_size(&x->shape) > 1)
    return error_null(ctx, x->span,
                      "%s takes one value: write a loop, or censor the whole array with C( , )",
                      call->text);
  const Value *computed = broadcast_to(ctx, evaluate(compiler, scope, call), &relation->broadcast);
  if (!computed || !relation->data) return computed;
  const Window *windows = windows_of(compiler, scope, call, relation->data);
  if (!windows || !(x = broadcast_to(ctx, x, &relation->broadcast))) return NULL;
  const size_t length = broadcast_length(&relation->broadcast);
  const bool *absorbed = relation->element ? relation->symbol->absorbed : NULL;
  Groups groups = groups_new(ctx->arena, length);
  ArraySlot *slots = NEW(ctx->arena, ArraySlot, length);
  for (Index i = 0; i < length; i++) {
    const bool seen = !isnan(value_known(ctx, relation->data)[i]);
    slots[i] = (ArraySlot){.node = seen ? relation->data->node : computed->node, .offset = i};
    if (seen && !(absorbed && absorbed[relation->element[i]]))
      groups_add(ctx->arena, &groups, i, &windows[i]);
  }
  if (!observe_indicators(compiler, relation, x, &groups)) return NULL;
  return value_array(ctx, relation->broadcast.span, relation->broadcast.shape,
                     relation->broadcast.batch, gather_slots(ctx, slots, NULL, length));
}
