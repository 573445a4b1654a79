// Flattens loops, and binds their variables to whole batches of iterations.
#include "src/compile/shape/loops.h"

#include "src/compile/bugs/bugs.h"

#include <stdlib.h>

Scope *statement_scope(const Compiler *compiler, const Definition *definition) {
  Scope *scope = scope_new(compiler, definition->scope);
  scope->defining = definition->symbol;
  return scope;
}

// A scope in which the loops' variables hold their values in these iterations.
static Scope *batch_scope(const Compiler *compiler, const Definition *definition, LoopBatch batch) {
  CompileContext *ctx = compiler->ctx;
  Scope *scope = statement_scope(compiler, definition);
  scope->batch = batch.count > 1 ? batch.count : 0;
  double *values = NEW(ctx->arena, double, batch.count);
  for (size_t k = 0; k < definition->depth; k++) {
    for (size_t i = 0; i < batch.count; i++)
      values[i] = definition->loop_values[k][batch.iterations[i]];
    const Expr *name = definition->loops[k]->target;
    Value *value =
        value_constant(ctx, shown_at(scope, name->span), (Shape){0}, scope->batch, values);
    value->counter = &definition->counters[k];
    scope_bind(compiler, scope, name->text, value);
  }
  return scope;
}

LoopWalk loop_walk(Compiler *compiler, const Definition *definition, LoopBatch batch) {
  LoopWalk walk = {compiler, definition, .outer_split = compiler->ctx->split, .ok = true};
  if (batch.count > 0) PUSH(compiler->ctx->arena, walk.waiting, batch);
  return walk;
}

LoopWalk loop_walk_all(Compiler *compiler, const Definition *definition) {
  Index *all = NEW(compiler->ctx->arena, Index, definition->iteration_count);
  for (size_t i = 0; i < definition->iteration_count; i++)
    all[i] = (Index)i;
  return loop_walk(compiler, definition, (LoopBatch){all, definition->iteration_count});
}

static int compare_keyed(const void *left, const void *right) {
  const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
  return (a > b) - (a < b);
}

Index *sort_by_key(Arena *arena, const Index *items, Index *keys, size_t count) {
  uint64_t *keyed = NEW(arena, uint64_t, count);
  bool in_order = true;
  for (size_t i = 0; i < count; i++) {
    keyed[i] = (uint64_t)keys[i] << 32 | (items ? items[i] : i);
    in_order &= i == 0 || keyed[i - 1] <= keyed[i];
  }
  if (!in_order) qsort(keyed, count, sizeof *keyed, compare_keyed);
  Index *sorted = NEW(arena, Index, count);
  for (size_t i = 0; i < count; i++)
    sorted[i] = (Index)keyed[i], keys[i] = (Index)(keyed[i] >> 32);
  return sorted;
}

static bool divide(LoopWalk *walk, const Index *split) {
  Arena *arena = walk->compiler->ctx->arena;
  const size_t count = walk->batch.count;
  Index *keys = COPY(arena, Index, split, count);
  const Index *sorted = sort_by_key(arena, walk->batch.iterations, keys, count);
  const size_t before = walk->waiting.count;
  for (size_t end = count, start = count; start-- > 0;)
    if (start == 0 || keys[start - 1] != keys[start]) {
      PUSH(arena, walk->waiting, (LoopBatch){sorted + start, end - start});
      end = start;
    }
  const Definition *definition = walk->definition;
  return context_afford_parts(walk->compiler->ctx,
                              shown_at(definition->scope, definition->target->span),
                              walk->waiting.count - before);
}

bool loop_walk_next(LoopWalk *walk) {
  CompileContext *ctx = walk->compiler->ctx;
  if (!walk->ok && ctx->split && !ctx->exhausted) walk->ok = divide(walk, ctx->split);
  if (!walk->ok || walk->waiting.count == 0) {
    ctx->split = walk->outer_split;
    return false;
  }
  ctx->split = NULL;
  walk->batch = walk->waiting.items[--walk->waiting.count];
  walk->scope = batch_scope(walk->compiler, walk->definition, walk->batch);
  return true;
}

// The values that a loop's variable takes in one iteration of the loops around it.
typedef struct LoopRange {
  double first, count;
  const double *values; // NULL if they count up from the first
} LoopRange;

static bool evaluate_ranges(Compiler *compiler, const LoopWalk *walk, const Expr *range,
                            LoopRange *ranges) {
  CompileContext *ctx = compiler->ctx;
  Scope *scope = walk->scope;
  const LoopBatch batch = walk->batch;
  if (expr_calls(range, ":")) {
    bugs_check_range(compiler, scope, range);
    const double *from =
        range_end(ctx, evaluate(compiler, scope, expr_operand(range, 0)), scope->batch);
    const double *to =
        range_end(ctx, evaluate(compiler, scope, expr_operand(range, 1)), scope->batch);
    for (size_t i = 0; from && to && i < batch.count; i++)
      ranges[batch.iterations[i]] =
          (LoopRange){from[i], to[i] < from[i] ? 0 : to[i] - from[i] + 1, NULL};
    return from && to;
  }
  const Value *values = evaluate(compiler, scope, range);
  if (values && (values->kind != VALUE_NUMBERS || values->shape.rank != 1))
    return error_false(ctx, values->span,
                       "a loop runs over a range, such as 1:n, or a vector of numbers");
  if (!(values = as_data(ctx, values))) return false;
  for (size_t i = 0; i < batch.count; i++)
    ranges[batch.iterations[i]] =
        (LoopRange){0, (double)value_length(values), value_known(ctx, values)};
  return true;
}

// Takes in the loop at definition->depth.
static bool expand_next(Compiler *compiler, Definition *definition) {
  CompileContext *ctx = compiler->ctx;
  const size_t depth = definition->depth, outer = definition->iteration_count;
  const Expr *range = definition->loops[depth]->value;
  LoopRange *ranges = NEW(ctx->arena, LoopRange, outer);
  LoopWalk walk = loop_walk_all(compiler, definition);
  while (loop_walk_next(&walk))
    walk.ok = evaluate_ranges(compiler, &walk, range, ranges);
  if (!walk.ok) return false;
  double total = 0;
  for (size_t i = 0; i < outer; i++)
    total += ranges[i].count;
  const Span span = shown_at(definition->scope, range->span);
  if (total > MAX_ITERATIONS)
    return error_false(ctx, span, "this loop would run %.15g times in all, and the limit is %d",
                       total, MAX_ITERATIONS);
  if (!context_afford(ctx, span, total)) return false;
  for (size_t k = 0; k <= depth; k++) {
    double *values = NEW(ctx->arena, double, (size_t)total), *next = values;
    for (size_t i = 0; i < outer; i++)
      for (size_t j = 0; j < (size_t)ranges[i].count; j++)
        *next++ = k < depth          ? definition->loop_values[k][i]
                  : ranges[i].values ? ranges[i].values[j]
                                     : ranges[i].first + (double)j;
    definition->loop_values[k] = values;
  }
  definition->iteration_count = (size_t)total;
  definition->depth++;
  return true;
}

bool expand_loops(Compiler *compiler, Definition *definition) {
  Definition partial = *definition;
  partial.loop_values = NEW(compiler->ctx->arena, const double *, definition->depth);
  partial.counters = NEW(compiler->ctx->arena, Counter, definition->depth);
  partial.iteration_count = 1;
  partial.depth = 0;
  while (partial.depth < definition->depth)
    if (!expand_next(compiler, &partial)) return false;
  *definition = partial;
  return true;
}
