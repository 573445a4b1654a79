// Censoring. A value that is only known to lie in a window follows its law truncated there, and the
// window's probability is the observation. So the parameters mix as if the value were integrated
// out, and every start is valid.
#include "runtime/dag/analysis/reads.h"
#include "runtime/dag/law_nodes.h"
#include "runtime/dag/random_variable.h"
#include "src/compile/bugs/bugs.h"

#include <math.h>

ArraySlot window_end(const CompileContext *ctx, NodeId node, size_t offset) {
  const double *known = node_constant(ctx->model, node);
  return known && isinf(known[offset]) ? (ArraySlot){0}
                                       : (ArraySlot){.node = node, .offset = (Index)offset};
}

// Elements by which ends their windows have: bit 0 for the lower, and bit 1 for the upper.
typedef struct Groups {
  IndexList members[4];
  ArraySlot *end[2]; // by element
} Groups;

static Groups group_windows(Arena *arena, const CensoringInterval *windows, size_t length) {
  Groups groups = {.end = {NEW(arena, ArraySlot, length), NEW(arena, ArraySlot, length)}};
  for (Index i = 0; i < length; i++) {
    const ArraySlot *end = windows[i].end;
    groups.end[0][i] = end[0], groups.end[1][i] = end[1];
    PUSH(arena, groups.members[!!end[0].node + 2 * !!end[1].node], i);
  }
  return groups;
}

static NodeId groups_end(CompileContext *ctx, const Groups *groups, size_t group, size_t side) {
  const IndexList *members = &groups->members[group];
  return group >> side & 1 ? gather_slots(ctx, groups->end[side], members->items, members->count)
                           : NO_NODE;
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
                          const Groups *groups, size_t group, bool hidden) {
  CompileContext *ctx = compiler->ctx;
  Model *model = ctx->model;
  const IndexList *members = &groups->members[group];
  const Law whole = runtime_law(value);
  Law law = law_for_elements(model, &whole, members);
  if (group == 0) return lower_elements(compiler, relation, &law, members->items, members->count);

  const NodeId whole_mass = law_log_mass(model, &law);
  NodeId lower = groups_end(ctx, groups, group, 0), upper = groups_end(ctx, groups, group, 1);
  // The lower limit of dinterval is strict, and any other bound is inclusive.
  if (lower && hidden && !value->above && !value->below &&
      domain_is_discrete(law.distribution->support))
    lower =
        build_binary(model, FN_ADD, build_unary(model, FN_FLOOR, lower), build_number(model, 1));
  const CensoringWindow window = {law, lower, upper};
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
  // Bounds that put parameters in order belong to their prior, and are not counted as data.
  const bool is_prior = uses_idiom(compiler, relation->symbol, IDIOM_ORDERED);
  if (!hidden || (!node_constant(model, log_mass) && !is_prior)) {
    observe_events(compiler, relation, log_mass, members->items, members->count);
    if (compiler->options->withheld_count == 0)
      compiler->sites.items[compiler->sites.count - 1].window =
          COPY(ctx->arena, CensoringWindow, &window, 1);
    relation->symbol->is_censored = true;
  }
  if (!hidden) return build_gather(model, relation->data->node, members->items, members->count);
  const NodeId node = lower_elements(compiler, relation, &law, members->items, members->count);
  if (node && !node_constant(model, log_mass) && is_prior) build_tilt(model, log_mass);
  return node;
}

// The window of each unobserved element: from its C( , ) bounds, or else from dinterval or dround.
static const CensoringInterval *missing_windows(const CompileContext *ctx, const Relation *relation,
                                                const Value *const *bounds) {
  const size_t length = broadcast_length(&relation->broadcast);
  const CensoringInterval *intervals = relation->symbol->functions.windows;
  CensoringInterval *windows = NEW(ctx->arena, CensoringInterval, length);
  for (size_t i = 0; i < length; i++) {
    if (relation->data && !isnan(value_known(ctx, relation->data)[i])) continue;
    if (intervals && !bounds[0] && !bounds[1]) windows[i] = intervals[relation->element[i]];
    if (windows[i].absorbed) *windows[i].absorbed = true;
    for (size_t side = 0; side < 2; side++)
      if (bounds[side])
        windows[i].end[side] =
            window_end(ctx, bounds[side]->node, broadcast_index(ctx->model, bounds[side]->node, i));
    relation->symbol->has_window |= windows[i].end[0].node || windows[i].end[1].node;
  }
  if (bounds[0] || bounds[1]) relation->symbol->censored_law = relation->law;
  return windows;
}

NodeId lower_censored(Compiler *compiler, const Relation *relation, const LawValue *law) {
  if (!find_windows(compiler, relation->symbol)) return NO_NODE;
  const Value *const bounds[] = {law->above, law->below};
  return lower_windows(compiler, relation, law, missing_windows(compiler->ctx, relation, bounds),
                       true);
}

NodeId lower_windows(Compiler *compiler, const Relation *relation, const LawValue *law,
                     const CensoringInterval *windows, bool hidden) {
  CompileContext *ctx = compiler->ctx;
  const size_t length = broadcast_length(&relation->broadcast);
  const Groups groups = group_windows(ctx->arena, windows, length);
  ArraySlot *slots = NEW(ctx->arena, ArraySlot, length);
  for (size_t group = 0; group < COUNT_OF(groups.members); group++) {
    if (groups.members[group].count == 0) continue;
    const NodeId node = lower_group(compiler, relation, law, &groups, group, hidden);
    if (!node) return NO_NODE;
    place_slots(slots, &groups.members[group], node);
  }
  return gather_slots(ctx, slots, NULL, length);
}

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
                         value_quote(ctx, x), constant_element(model, value, i, NAN),
                         relation->symbol->name);
  return true;
}

bool observe_windows(Compiler *compiler, const Relation *relation, const Value *x,
                     const CensoringInterval *windows) {
  const Groups groups = group_windows(compiler->ctx->arena, windows, value_length(x));
  for (size_t group = 1; group < COUNT_OF(groups.members); group++)
    if (groups.members[group].count > 0 &&
        !observe_indicator(compiler, relation, x, &groups, group))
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
  relation->symbol->is_censored |= !relation->symbol->complete;
  return observe_windows(compiler, relation, x, missing_windows(ctx, relation, bounds));
}
