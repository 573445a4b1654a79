// Values that bound each other, as in a[1] ~ f I(, a[2]) with a[2] ~ f I(a[1], ). Their density is
// the product of their laws' wherever they are in order. To break the cycle, each keeps its lower
// bound, and its upper bound is deferred until all are built. That becomes an indicator, unless it
// is already the lower bound of the value above.
#include "src/compile/bugs/bugs.h"

enum { LAW, LOWER, UPPER };

static bool has_bounds(const Definition *definition) {
  return definition->random &&
         (expr_calls(definition->value, CENSORING) || expr_calls(definition->value, TRUNCATION));
}

// The random name that is itself one of a statement's bounds, or NULL.
static Symbol *bounding_symbol(const Compiler *compiler, const Definition *definition,
                               size_t side) {
  if (!has_bounds(definition)) return NULL;
  Symbol *symbol = indexed_symbol(compiler, definition, expr_operand(definition->value, side));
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
    if (!defers_upper && !is_ordered_bound(compiler, definition, LOWER)) continue;
    const Expr *written = definition->value, *upper = expr_operand(written, UPPER);
    ArgumentList parts = {0};
    arguments_add(arena, &parts, expr_operand(written, LAW));
    arguments_add(arena, &parts, expr_operand(written, LOWER));
    arguments_add(arena, &parts,
                  defers_upper ? expr_new(arena, EXPR_EMPTY, upper->span, NULL) : upper);
    definition->value = expr_call(arena, written->span, CENSORING, written->head, parts);
    if (defers_upper) definition->deferred_upper = upper;
  }
}

static NodeElement source_at(const Model *model, NodeId node, size_t i) {
  return node_source(model, node, node_length(model, node) > 1 ? i : 0);
}

static bool is_same(NodeElement a, NodeElement b) {
  return a.node == b.node && a.element == b.element;
}

// Whether `high`, an element of the symbol, is drawn above `low`.
static bool is_drawn_above(const Model *model, const Symbol *symbol, NodeElement high,
                           NodeElement low) {
  for (size_t v = 0; v < symbol->variables.count; v++) {
    const Variable *variable = &model->variables.items[symbol->variables.items[v]];
    if (variable->unknown == NO_NODE || variable->law.lower == NO_NODE) continue;
    for (size_t i = 0; i < node_length(model, variable->value); i++)
      if (is_same(source_at(model, variable->value, i), high))
        return is_same(source_at(model, variable->law.lower, i), low);
  }
  return false;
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
