// Values that bound each other, as in a[1] ~ f I(, a[2]) with a[2] ~ f I(a[1], ). Their density is
// the product of their laws' wherever they are in order. To break the cycle, each keeps its lower
// bound, and its upper bound is deferred until all are built. That becomes an indicator, unless it
// is already the lower bound of the value above. A uniform whose upper end is deferred is flat
// until then, when it gains the factor 1 / (upper - lower).
#include "runtime/dag/analysis/reads.h"
#include "src/compile/bugs/bugs.h"
#include "src/values/elementwise.h"

enum { LAW, LOWER, UPPER };

static bool is_uniform(const Expr *law) {
  return (expr_calls(law, "dunif") || expr_calls(law, "uniform")) && law->arguments.count == 2 &&
         !law->arguments.items[0].name && !law->arguments.items[1].name;
}

// A statement's bound: that of its C( , ) or T( , ), or an end of its uniform; or NULL.
static const Expr *bound_of(const Definition *definition, size_t side) {
  const Expr *law = definition->value;
  if (!definition->random) return NULL;
  if (is_uniform(law)) return expr_operand(law, side - LOWER);
  return expr_calls(law, CENSORING) || expr_calls(law, TRUNCATION) ? expr_operand(law, side) : NULL;
}

// The random name that is itself one of a statement's bounds, or NULL.
static Symbol *bounding_symbol(const Compiler *compiler, const Definition *definition,
                               size_t side) {
  const Expr *bound = bound_of(definition, side);
  Symbol *symbol = bound ? indexed_symbol(compiler, definition, bound) : NULL;
  return symbol && symbol->random ? symbol : NULL;
}

static bool is_bounded_within(const Compiler *compiler, const Symbol *symbol, size_t side) {
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    const Symbol *bound = bounding_symbol(compiler, symbol->definitions.items[d], side);
    if (bound && bound->scc == symbol->scc) return true;
  }
  return false;
}

void bugs_retry_as_ordered(Compiler *compiler, const SymbolList *scc) {
  bool bounded[UPPER + 1] = {false};
  for (size_t m = 0; scc && m < scc->count; m++)
    for (size_t side = LOWER; side <= UPPER; side++)
      bounded[side] |= is_bounded_within(compiler, scc->items[m], side);
  for (size_t m = 0; bounded[LOWER] && bounded[UPPER] && m < scc->count; m++)
    if (is_bounded_within(compiler, scc->items[m], LOWER) ||
        is_bounded_within(compiler, scc->items[m], UPPER))
      bugs_retry_with_idiom(compiler, scc->items[m], IDIOM_ORDERED);
}

static bool is_ordered_bound(const Compiler *compiler, const Definition *definition, size_t side) {
  const Symbol *bound = bounding_symbol(compiler, definition, side);
  return bound && uses_idiom(compiler, bound, IDIOM_ORDERED);
}

void defer_upper_bounds(Compiler *compiler, Symbol *symbol) {
  Arena *arena = compiler->ctx->arena;
  for (size_t d = 0; uses_idiom(compiler, symbol, IDIOM_ORDERED) && d < symbol->definitions.count;
       d++) {
    Definition *definition = symbol->definitions.items[d];
    const bool defers_upper = is_ordered_bound(compiler, definition, UPPER);
    const bool uniform = is_uniform(definition->value);
    if (!defers_upper && (uniform || !is_ordered_bound(compiler, definition, LOWER))) continue;
    const Expr *written = definition->value, *lower = bound_of(definition, LOWER),
               *upper = bound_of(definition, UPPER);
    if (uniform) definition->uniform_lower = lower;
    ArgumentList parts = {0};
    arguments_add(arena, &parts,
                  uniform
                      ? expr_call(arena, written->span, "flat", written->head, (ArgumentList){0})
                      : expr_operand(written, LAW));
    arguments_add(arena, &parts, lower);
    arguments_add(arena, &parts,
                  defers_upper ? expr_new(arena, EXPR_EMPTY, upper->span, NULL) : upper);
    definition->value = expr_call(arena, written->span, CENSORING, written->head, parts);
    if (defers_upper) definition->deferred_upper = upper;
  }
}

static NodeElement source_at(const Model *model, NodeId node, size_t i) {
  return node_source(model, node, broadcast_index(model, node, i));
}

static bool is_same(NodeElement a, NodeElement b) {
  return a.node == b.node && a.element == b.element;
}

// Whether `high`, an element of the symbol, is drawn above `low`.
static bool is_drawn_above(const Model *model, const Symbol *symbol, NodeElement high,
                           NodeElement low) {
  for (size_t v = 0; v < symbol->variables.count; v++) {
    const Variable *variable = &model->variables.items[symbol->variables.items[v]];
    const NodeId lower = variable->law.lower ? variable->law.lower : variable->lower;
    if (variable->unknown == NO_NODE || lower == NO_NODE) continue;
    for (size_t i = 0; i < node_length(model, variable->value); i++)
      if (is_same(source_at(model, variable->value, i), high))
        return is_same(source_at(model, lower, i), low);
  }
  return false;
}

static bool divide_by_width(Compiler *compiler, Scope *scope, const Definition *definition,
                            const Value *upper) {
  CompileContext *ctx = compiler->ctx;
  const Span span = definition->value->span;
  const Value *width =
      binary(ctx, FN_SUBTRACT, upper, evaluate(compiler, scope, definition->uniform_lower), span);
  const Value *log_factor = unary(ctx, FN_NEGATE, unary(ctx, FN_LOG, width, span), span);
  if (!log_factor) return false;
  if (definition->symbol->data)
    return error_false(
        ctx, span,
        "uniforms that bound each other cannot be observed: give `%s` fixed ends, and T( , )",
        definition->symbol->name);
  add_factor(ctx->model, log_factor->node);
  return true;
}

static bool constrain_order(Compiler *compiler, Scope *scope, const Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  Model *model = ctx->model;
  Symbol *symbol = definition->symbol;
  Selection target = {.broadcast = value_broadcast(symbol->value)};
  if (symbol->array && !select_target(compiler, scope, definition, &target)) return false;
  const Value *own = evaluate(compiler, scope, definition->target);
  const Value *deferred_upper =
      broadcast_to(ctx, as_numbers(ctx, evaluate(compiler, scope, definition->deferred_upper)),
                   &target.broadcast);
  if (!own || !deferred_upper) return false;
  if (definition->uniform_lower && !divide_by_width(compiler, scope, definition, deferred_upper))
    return false;
  const Symbol *above = indexed_symbol(compiler, definition, definition->deferred_upper);
  IndexList open = {0};
  for (Index i = 0; i < value_length(own); i++) {
    const NodeElement low = source_at(model, own->node, i);
    if (!node_constant(model, low.node) &&
        !is_drawn_above(model, above, source_at(model, deferred_upper->node, i), low))
      PUSH(ctx->arena, open, i);
  }
  if (open.count == 0) return true;
  const NodeId below =
      build_binary(model, FN_AT_MOST, build_gather(model, own->node, open.items, open.count),
                   build_gather(model, deferred_upper->node, open.items, open.count));
  const Relation relation = {symbol, NULL, target.broadcast, .element = target.element};
  observe_events(compiler, &relation, build_unary(model, FN_LOG, below), open.items, open.count);
  return true;
}

void constrain_orders(Compiler *compiler) {
  for (size_t i = 0; i < compiler->model->symbols.count; i++) {
    const Symbol *symbol = compiler->model->symbols.items[i];
    for (size_t d = 0; symbol->value && d < symbol->definitions.count; d++) {
      const Definition *definition = symbol->definitions.items[d];
      if (!definition->deferred_upper) continue;
      LoopWalk walk = loop_walk_all(compiler, definition);
      while (loop_walk_next(&walk))
        walk.ok = constrain_order(compiler, walk.scope, definition);
    }
  }
}
