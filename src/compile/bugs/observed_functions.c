// JAGS's observed functions, y ~ dinterval(t, limits) and y ~ dround(t, digits), as windows that
// censor t. Observed sums, the third kind, are in observed_sums.c.
#include "src/compile/bugs/bugs.h"

#include <math.h>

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
      if (bounded)
        PUSH(compiler->ctx->arena, bounded->functions.intervals, observer->definitions.items[d]);
      Symbol *summed = remainder_symbol(compiler, observer->definitions.items[d]);
      if (summed)
        PUSH(compiler->ctx->arena, summed->functions.sums, observer->definitions.items[d]);
    }
  }
}

static bool rounding_windows(CompileContext *ctx, const Value *data, const Value *digits,
                             CensoringInterval *windows) {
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
    windows[e / 2].end[e % 2] = window_end(ctx, node, e);
  return true;
}

// One for each of the data, which are single numbers in each iteration of a loop.
static CensoringInterval *windows_of(Compiler *compiler, Scope *scope, const Expr *call,
                                     const Value *data) {
  CompileContext *ctx = compiler->ctx;
  const Value *limits = as_numbers(ctx, evaluate(compiler, scope, expr_operand(call, 1)));
  if (!limits || !(data = as_numbers(ctx, data)) || !value_complete(ctx, limits, false))
    return NULL;
  if (shape_size(&data->shape) > 1)
    return error_null(ctx, call->span,
                      "%s observes one value: write a loop, or censor the whole array with C( , )",
                      call->text);
  CensoringInterval *windows = NEW(ctx->arena, CensoringInterval, value_length(data));
  if (expr_calls(call, "dround"))
    return rounding_windows(ctx, data, limits, windows) ? windows : NULL;
  const size_t count = shape_size(&limits->shape);
  for (size_t i = 0; i < value_length(data); i++) {
    const double passed = value_known(ctx, data)[i];
    if (isnan(passed)) continue;
    if (passed < 0 || passed > (double)count || passed != floor(passed))
      return error_null(
          ctx, call->span,
          "dinterval counts the limits below a value, so its data are whole numbers from 0 to "
          "%zu here, not %.15g",
          count, passed);
    const size_t above = (limits->batch ? i * count : 0) + (size_t)passed;
    if (passed > 0) windows[i].end[0] = window_end(ctx, limits->node, above - 1);
    if (passed < (double)count) windows[i].end[1] = window_end(ctx, limits->node, above);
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
  CensoringInterval *windows = windows_of(compiler, walk->scope, call, data);
  for (size_t i = 0; windows && i < value_length(data); i++) {
    windows[i].absorbed = &observer->functions.absorbed[own.element[i]];
    if (!isnan(value_known(ctx, data)[i]))
      symbol->functions.windows[bounded.element[i]] = windows[i];
  }
  return windows != NULL;
}

bool find_windows(Compiler *compiler, Symbol *symbol) {
  Arena *arena = compiler->ctx->arena;
  if (symbol->functions.windows || !symbol->array) return true;
  symbol->functions.windows = NEW(arena, CensoringInterval, shape_size(&symbol->array->shape));
  for (size_t k = 0; k < symbol->functions.intervals.count; k++) {
    Symbol *observer = symbol->functions.intervals.items[k]->symbol;
    if (!symbol_prepare(compiler, observer)) return false;
    if (!observer->observed || !observer->array) continue;
    if (!observer->functions.absorbed)
      observer->functions.absorbed = NEW(arena, bool, value_length(observer->data));
    LoopWalk walk = loop_walk_all(compiler, symbol->functions.intervals.items[k]);
    while (loop_walk_next(&walk))
      walk.ok = read_windows(compiler, symbol, &walk);
    if (!walk.ok) return false;
  }
  return true;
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
  CensoringInterval *windows = windows_of(compiler, scope, call, relation->data);
  if (!windows || !(x = broadcast_to(ctx, x, &relation->broadcast))) return NULL;
  const size_t length = broadcast_length(&relation->broadcast);
  const bool *absorbed = relation->element ? relation->symbol->functions.absorbed : NULL;
  ArraySlot *slots = NEW(ctx->arena, ArraySlot, length);
  for (Index i = 0; i < length; i++) {
    const bool seen = !isnan(value_known(ctx, relation->data)[i]);
    slots[i] = (ArraySlot){.node = seen ? relation->data->node : computed->node, .offset = i};
    if (!seen || (absorbed && absorbed[relation->element[i]])) windows[i] = (CensoringInterval){0};
  }
  if (!observe_windows(compiler, relation, x, windows)) return NULL;
  return value_array(ctx, relation->broadcast.span, relation->broadcast.shape,
                     relation->broadcast.batch, gather_slots(ctx, slots, NULL, length));
}
