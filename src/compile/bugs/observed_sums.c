// Observed sums, y ~ dsum(a, b) and y ~ sum(x[]). One part of each is not drawn: it is the total
// less the other parts, and its density there is the probability of the observation.
#include "runtime/dag/law_nodes.h"
#include "runtime/dag/random_variable.h"
#include "src/compile/bugs/bugs.h"

#include <math.h>

typedef struct Remainder {
  ArraySlot left;     // the total, less the parts that have other names
  IndexList siblings; // the other parts that have its own
  bool *absorbed;     // the total's flag; NULL if the element is no remainder
} Remainder;

bool is_sum(const Expr *call) {
  bool plain = (expr_calls(call, "dsum") || expr_calls(call, "sum")) && call->arguments.count > 0;
  for (size_t k = 0; plain && k < call->arguments.count; k++)
    plain = !call->arguments.items[k].name;
  return plain;
}

// Whether the sum's other parts can be built before the symbol.
static bool can_come_last(const Compiler *compiler, const Definition *sum, const Symbol *symbol) {
  for (size_t k = 0; k < sum->value->arguments.count; k++) {
    const Expr *part = expr_operand(sum->value, k);
    if (indexed_symbol(compiler, sum, part) != symbol && expr_reads(compiler, sum, part, symbol))
      return false;
  }
  return true;
}

Symbol *remainder_symbol(const Compiler *compiler, const Definition *definition) {
  if (!definition->random || !is_sum(definition->value)) return NULL;
  Symbol *with_data = NULL;
  for (size_t k = definition->value->arguments.count; k-- > 0;) {
    Symbol *symbol = indexed_symbol(compiler, definition, expr_operand(definition->value, k));
    if (!symbol || !symbol->random || !can_come_last(compiler, definition, symbol)) continue;
    if (!given_array(compiler, symbol) && !rows_column(compiler->ctx->rows, symbol->name))
      return symbol;
    if (!with_data) with_data = symbol;
  }
  return with_data;
}

// One batch of a sum's statement, as the name that supplies its remainders sees it.
typedef struct Summing {
  Compiler *compiler;
  Scope *scope;
  const Definition *definition;
  const Relation *relation; // of that name
  Selection totals;
  IndexList *parts; // by total: the name's elements in it
} Summing;

static bool select_part(const Summing *summing, const Expr *part, Selection *selection) {
  Compiler *compiler = summing->compiler;
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = summing->relation->symbol;
  const Shape shape = symbol->array ? symbol->array->shape : summing->relation->broadcast.shape;
  Subscripts subscripts = {.count = shape.rank, .span = part->span};
  if (part->kind == EXPR_INDEX && !evaluate_subscripts(compiler, summing->scope, part, &subscripts))
    return false;
  if (shape.rank == 0) {
    *selection = (Selection){{.span = part->span}, .element = NEW(ctx->arena, Index, 1)};
    return true;
  }
  return select_elements(ctx, value_array(ctx, part->span, shape, 0, NO_NODE), &subscripts,
                         selection) &&
         (!selection->offset ||
          error_false(ctx, part->span, "a part of an observed sum cannot have a random subscript"));
}

static bool add_part(const Summing *summing, const Expr *part) {
  CompileContext *ctx = summing->compiler->ctx;
  Selection selection;
  if (!select_part(summing, part, &selection)) return false;
  const size_t size = shape_size(&selection.broadcast.shape);
  const size_t own = shape_size(&summing->totals.broadcast.shape);
  const bool whole = expr_calls(summing->definition->value, "sum");
  if (whole ? own > 1 : own != size)
    return error_false(ctx, part->span, "this has %s, but its observed sum has %s",
                       shape_describe(ctx, &selection.broadcast.shape),
                       shape_describe(ctx, &summing->totals.broadcast.shape));
  for (size_t t = 0; t < broadcast_length(&summing->totals.broadcast); t++) {
    const Index *round = selection.element + (selection.broadcast.batch ? t / own * size : 0);
    for (size_t e = whole ? 0 : t % own; e < (whole ? size : t % own + 1); e++)
      PUSH(ctx->arena, summing->parts[t], round[e]);
  }
  return true;
}

// Lists the name's own parts, and returns the totals less the others.
static const Value *subtract_others(const Summing *summing, const Value *totals) {
  Compiler *compiler = summing->compiler;
  CompileContext *ctx = compiler->ctx;
  const Expr *call = summing->definition->value;
  NodeId left = totals->node;
  for (size_t k = 0; k < call->arguments.count; k++) {
    const Expr *part = expr_operand(call, k);
    if (indexed_symbol(compiler, summing->definition, part) == summing->relation->symbol) {
      if (!add_part(summing, part)) return NULL;
      continue;
    }
    const ArgumentList alone = {call->arguments.items + k, 1, 1};
    const Value *other = evaluate(compiler, summing->scope,
                                  expr_call(ctx->arena, part->span, call->text, call->head, alone));
    if (!(other = broadcast_to(ctx, other, &summing->totals.broadcast))) return NULL;
    left = build_binary(ctx->model, FN_SUBTRACT, left, other->node);
  }
  return value_array(ctx, call->span, totals->shape, totals->batch, left);
}

static bool is_built_later(const NodeArray *array, Index a, Index b) {
  if (!array) return true;
  const ArraySlot *x = &array->slots[a], *y = &array->slots[b];
  return x->definition != y->definition ? x->definition > y->definition
                                        : x->iteration >= y->iteration;
}

// The position among `parts` of the unobserved one that is built last, or NO_INDEX.
static Index last_unobserved(const CompileContext *ctx, const Symbol *symbol,
                             const IndexList *parts) {
  const NodeArray *array = symbol->array;
  Index last = NO_INDEX;
  for (Index k = 0; k < parts->count; k++) {
    const Index e = parts->items[k], statement = array ? array->slots[e].definition : 0;
    if (statement == NO_INDEX || !symbol->definitions.items[statement]->random ||
        (symbol->observed && !isnan(value_known(ctx, symbol->data)[e])))
      continue;
    if (last == NO_INDEX || is_built_later(array, e, parts->items[last])) last = k;
  }
  return last;
}

static bool read_remainders(Summing summing) {
  CompileContext *ctx = summing.compiler->ctx;
  Symbol *symbol = summing.relation->symbol;
  const Symbol *observer = summing.definition->symbol;
  const Value *totals = observer->data;
  summing.totals = (Selection){.broadcast = value_broadcast(totals)};
  if (observer->array) {
    if (!select_target(summing.compiler, summing.scope, summing.definition, &summing.totals))
      return false;
    totals = value_gather(ctx, totals, summing.totals.element, summing.totals.broadcast.shape,
                          summing.totals.broadcast.batch);
  }
  summing.parts = NEW(ctx->arena, IndexList, value_length(totals));
  const Value *left = as_numbers(ctx, totals) ? subtract_others(&summing, totals) : NULL;
  for (Index t = 0; left && t < value_length(totals); t++) {
    IndexList parts = summing.parts[t];
    const Index last = last_unobserved(ctx, symbol, &parts);
    if (isnan(value_known(ctx, totals)[t]) || last == NO_INDEX) continue;
    Remainder *remainder = &symbol->functions.remainders[parts.items[last]];
    parts.items[last] = parts.items[--parts.count];
    *remainder =
        (Remainder){{.node = left->node, .offset = t},
                    parts,
                    &observer->functions.absorbed[observer->array ? summing.totals.element[t] : t]};
  }
  return left != NULL;
}

bool find_remainders(Compiler *compiler, const Relation *relation) {
  Arena *arena = compiler->ctx->arena;
  Symbol *symbol = relation->symbol;
  if (symbol->functions.remainders || symbol->functions.sums.count == 0 || symbol->fixed)
    return true;
  symbol->functions.remainders =
      NEW(arena, Remainder,
          shape_size(symbol->array ? &symbol->array->shape : &relation->broadcast.shape));
  for (size_t k = 0; k < symbol->functions.sums.count; k++) {
    const Definition *sum = symbol->functions.sums.items[k];
    Symbol *observer = sum->symbol;
    if (!symbol_prepare(compiler, observer)) return false;
    if (!observer->observed) continue;
    if (!observer->functions.absorbed)
      observer->functions.absorbed = NEW(arena, bool, value_length(observer->data));
    LoopWalk walk = loop_walk_all(compiler, sum);
    while (loop_walk_next(&walk))
      walk.ok = read_remainders((Summing){compiler, walk.scope, sum, .relation = relation});
    if (!walk.ok) return false;
  }
  return true;
}

bool is_remainder(const Relation *relation, size_t i) {
  return relation->symbol->functions.remainders &&
         relation->symbol->functions.remainders[relation_element(relation, i)].absorbed;
}

// `slots` has the name's elements, as far as they are built.
static NodeId remainder_values(CompileContext *ctx, const Relation *relation,
                               const ArraySlot *slots, const IndexList *members) {
  ArraySlot *left = NEW(ctx->arena, ArraySlot, members->count);
  IndexList siblings = {0}, sum = {0};
  for (Index m = 0; m < members->count; m++) {
    const Remainder *remainder =
        &relation->symbol->functions.remainders[relation_element(relation, members->items[m])];
    left[m] = remainder->left;
    *remainder->absorbed = true;
    for (size_t k = 0; k < remainder->siblings.count; k++) {
      const Index e = remainder->siblings.items[k];
      if (!slots || !slots[e].node) {
        error_null(
            ctx, relation->broadcast.span,
            "the parts of an observed sum must be different values, and `%s` cannot be in two "
            "sums that overlap, nor summed within one vector",
            relation->symbol->name);
        return NO_NODE;
      }
      PUSH(ctx->arena, siblings, e);
      PUSH(ctx->arena, sum, m);
    }
  }
  const NodeId totals = gather_slots(ctx, left, NULL, members->count);
  if (siblings.count == 0) return totals;
  const NodeId parts = gather_slots(ctx, slots, siblings.items, siblings.count);
  return build_binary(ctx->model, FN_SUBTRACT, totals,
                      build_sums(ctx->model, parts, sum.items, members->count));
}

// A comparison tells the planner that the density ends there, which a gradient would not show.
static NodeId bounded_density(Model *model, const Law *law, NodeId x) {
  NodeId density = law_log_density(model, law, x, false);
  const NodeId bounds[] = {law_lower_bound(model, law), law_upper_bound(model, law)};
  for (size_t side = 0; side < 2 && !domain_is_discrete(law->distribution->support); side++) {
    if (!bounds[side]) continue;
    const NodeId inside = build_binary(model, side ? FN_AT_MOST : FN_AT_LEAST, x, bounds[side]);
    density = build_binary(model, FN_ADD, density, build_unary(model, FN_LOG, inside));
  }
  return density;
}

static void place_members(const Relation *relation, const IndexList *members, NodeId node,
                          ArraySlot *slots) {
  for (Index m = 0; m < members->count; m++) {
    ArraySlot *slot = &slots[relation_element(relation, members->items[m])];
    slot->node = node, slot->offset = m;
  }
}

NodeId lower_summed(Compiler *compiler, const Relation *relation, const Law *law) {
  CompileContext *ctx = compiler->ctx;
  if (!find_remainders(compiler, relation)) return NO_NODE;
  const size_t length = broadcast_length(&relation->broadcast);
  ArraySlot *slots =
      relation->symbol->array ? relation->symbol->array->slots : NEW(ctx->arena, ArraySlot, length);
  IndexList drawn = {0}, left = {0};
  for (Index i = 0; i < length; i++) {
    IndexList *kind = is_remainder(relation, i) ? &left : &drawn;
    PUSH(ctx->arena, *kind, i);
  }
  if (drawn.count > 0) {
    const Law own = law_for_elements(ctx->model, law, &drawn);
    const NodeId node = lower_elements(compiler, relation, &own, drawn.items, drawn.count);
    if (!node) return NO_NODE;
    place_members(relation, &drawn, node, slots);
  }
  if (left.count > 0) {
    const Law own = law_for_elements(ctx->model, law, &left);
    const NodeId node = remainder_values(ctx, relation, slots, &left);
    if (!node) return NO_NODE;
    observe_events(compiler, relation, bounded_density(ctx->model, &own, node), left.items,
                   left.count);
    place_members(relation, &left, node, slots);
  }
  return gather_slots(ctx, slots, relation->element, length);
}

NodeId lower_remainder_vector(Compiler *compiler, const Relation *relation, const Law *law,
                              const IndexList *members) {
  CompileContext *ctx = compiler->ctx;
  bool whole = !law->multivariate->transform;
  for (size_t m = 0; m < members->count; m++)
    whole &= is_remainder(relation, members->items[m]);
  if (!whole) {
    error_null(
        ctx, relation->broadcast.span,
        "a draw from %s can be in an observed dsum only whole, and only if it is a vector of "
        "counts or of free numbers",
        relation->law->law->name);
    return NO_NODE;
  }
  const NodeArray *array = relation->symbol->array;
  const NodeId node = remainder_values(ctx, relation, array ? array->slots : NULL, members);
  if (node)
    observe_events(compiler, relation, law_multivariate_log_density(ctx->model, law, node),
                   members->items, 1);
  return node;
}

const Value *observe_sum(Compiler *compiler, Scope *scope, const Expr *call,
                         const Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  const Value *computed = evaluate(compiler, scope, call);
  if (!computed || (!relation->data && !relation->element)) return computed;
  const Broadcast broadcast =
      relation->element ? relation->broadcast : value_broadcast(relation->data);
  if (!(computed = broadcast_to(ctx, computed, &broadcast)) || !relation->data) return computed;
  if (!as_numbers(ctx, relation->data)) return NULL;
  ArraySlot *slots = NEW(ctx->arena, ArraySlot, broadcast_length(&broadcast));
  for (Index i = 0; i < broadcast_length(&broadcast); i++) {
    const double total = value_known(ctx, relation->data)[i], *known = value_known(ctx, computed);
    slots[i] =
        (ArraySlot){.node = isnan(total) ? computed->node : relation->data->node, .offset = i};
    if (isnan(total) || (relation->symbol->functions.absorbed &&
                         relation->symbol->functions.absorbed[relation_element(relation, i)]))
      continue;
    if (!known)
      return error_null(
          ctx, call->span,
          "each observed sum needs a part of its own that is an unobserved random name, "
          "written plainly as `b` or `b[i]`, and is not censored or a category");
    if (fabs(known[i] - total) > 1e-8 * (1 + fabs(total)))
      return error_null(ctx, call->span,
                        "the data disagree: these parts add up to %.15g, but `%s` is %.15g",
                        known[i], relation->symbol->name, total);
  }
  return value_array(ctx, relation->broadcast.span, broadcast.shape, broadcast.batch,
                     gather_slots(ctx, slots, NULL, broadcast_length(&broadcast)));
}
