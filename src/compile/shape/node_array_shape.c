// Sizes a node array from the targets of its statements, and checks that none overlap.
#include "src/builtins/law.h"
#include "src/compile/bugs/bugs.h"

#include <math.h>

static bool target_subscripts(Compiler *compiler, Scope *scope, const Definition *definition,
                              Subscripts *subscripts) {
  if (!evaluate_subscripts(compiler, scope, definition->target, subscripts)) return false;
  for (size_t k = 0; k < subscripts->count; k++) {
    const Value *subscript = subscripts->items[k];
    if (subscript && subscript->kind == VALUE_NUMBERS && !value_known(compiler->ctx, subscript))
      return error_false(compiler->ctx, subscript->span,
                         "`%s` is random, but a subscript on the left must be known from the data",
                         value_quote(compiler->ctx, subscript));
  }
  return true;
}

bool select_target(Compiler *compiler, Scope *scope, const Definition *definition,
                   Selection *selection) {
  CompileContext *ctx = compiler->ctx;
  NodeArray *array = definition->symbol->array;
  Subscripts subscripts;
  const Value *outline = node_array_placeholder(compiler, definition->symbol,
                                                shown_at(scope, target_name(definition)->span));
  if (!target_subscripts(compiler, scope, definition, &subscripts) ||
      !select_elements(ctx, outline, &subscripts, selection))
    return false;
  for (size_t k = 0; k < subscripts.count; k++)
    if (subscripts.items[k] && subscripts.items[k]->counter && !array->counters[k])
      array->counters[k] = subscripts.items[k]->counter;
  if (selection->broadcast.batch == scope->batch) return true;
  const char *name = definition->symbol->name;
  return error_false(
      ctx, selection->broadcast.span,
      "`%s` would be defined again in every round of the loop: use %s in a subscript of "
      "`%s`, or move this out",
      quote(ctx, selection->broadcast.span), definition->loops[definition->depth - 1]->target->text,
      name);
}

static bool measure_target(Compiler *compiler, Scope *scope, const Definition *definition,
                           ShapeVariable *extent) {
  CompileContext *ctx = compiler->ctx;
  Subscripts subscripts;
  AxisConstraint constraints[MAX_RANK];
  if (!target_subscripts(compiler, scope, definition, &subscripts) ||
      !subscript_constraints(ctx, &subscripts, constraints))
    return false;
  if (extent->rank > 0 && extent->rank != subscripts.count)
    return error_false(
        ctx, subscripts.span, "`%s` has %zu subscript%s here, but %zu where it is first defined",
        definition->symbol->name, subscripts.count, plural(subscripts.count), extent->rank);
  shape_constrain(ctx, extent, constraints, subscripts.count);
  return true;
}

// An axis whose subscript is left empty is as long as the right side's.
static bool measure_right_side(Compiler *compiler, const Definition *definition,
                               ShapeVariable *extent) {
  const Expr *target = definition->target;
  size_t axes[MAX_RANK], count = 0;
  bool needed = false;
  for (size_t k = 0; k < extent->rank; k++) {
    const Expr *subscript = expr_operand(target, k + 1);
    if (subscript->kind == EXPR_EMPTY || expr_calls(subscript, ":")) axes[count++] = k;
    needed |= !extent->axes[k].dimension;
  }
  if (!needed || definition->iteration_count == 0) return true;
  Broadcast broadcast = {0};
  const bool was_shape_only = compiler->shape_only;
  compiler->shape_only = true;
  LoopWalk walk = loop_walk(compiler, definition, (LoopBatch){&(Index){0}, 1});
  while (loop_walk_next(&walk)) {
    const Value *value = evaluate(compiler, walk.scope, definition->value);
    walk.ok = value && (value->kind != VALUE_LAW || law_shape(compiler->ctx, value, &broadcast));
    if (value && value->kind != VALUE_LAW) broadcast.shape = value->shape;
  }
  compiler->shape_only = was_shape_only;
  for (size_t j = 0; walk.ok && broadcast.shape.rank == count && j < count; j++)
    if (!extent->axes[axes[j]].dimension) extent->axes[axes[j]].dimension = broadcast.shape.axes[j];
  return walk.ok;
}

static bool measure(Compiler *compiler, Symbol *symbol, Shape *shape) {
  CompileContext *ctx = compiler->ctx;
  ShapeVariable extent = {.name = symbol->name};
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    LoopWalk walk = loop_walk_all(compiler, symbol->definitions.items[d]);
    while (loop_walk_next(&walk))
      walk.ok = measure_target(compiler, walk.scope, walk.definition, &extent);
    if (!walk.ok) return false;
  }
  for (size_t d = 0; d < symbol->definitions.count; d++)
    if (symbol->definitions.items[d]->target->arguments.count == extent.rank + 1 &&
        !measure_right_side(compiler, symbol->definitions.items[d], &extent))
      return false;
  if (extent.rank == 0)
    return bugs_accept_empty_array(compiler, symbol, shape) ||
           error_false(ctx, symbol->span, "`%s` is never defined, as its loop never runs",
                       symbol->name);
  if (!shape_solution(&extent, shape))
    return error_false(
        ctx, symbol->span,
        "nothing says how long `%s` is where its subscript is empty: write a range, such as 1:3",
        symbol->name);
  if (symbol->shape_variable && symbol->shape_variable->rank == shape->rank)
    for (size_t k = 0; k < shape->rank; k++)
      shape->axes[k] = relabelled(ctx, shape->axes[k], symbol->shape_variable->axes[k].dimension);
  return context_afford(ctx, symbol->span, shape_extent(shape));
}

static bool refuse_overlap(Compiler *compiler, const Definition *definition, size_t element) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = definition->symbol;
  const Definition *first = symbol->definitions.items[symbol->array->slots[element].definition];
  const char *name = element_name(ctx, symbol->name, &symbol->array->shape, element);
  const Span span = shown_at(definition->scope, definition->target->span);
  if (first->random != definition->random)
    bugs_retry_with_idiom(compiler, symbol, IDIOM_DATA_TRANSFORM);
  if (first == definition) return error_false(ctx, span, "this defines `%s` more than once", name);
  error_null(ctx, span, "`%s` is defined twice", name);
  note(ctx, shown_at(first->scope, first->target->span), "its first definition is here");
  return false;
}

static bool claim_slots(Compiler *compiler, const LoopWalk *walk, Index position) {
  ArraySlot *slots = walk->definition->symbol->array->slots;
  Selection selection;
  if (!select_target(compiler, walk->scope, walk->definition, &selection)) return false;
  const size_t size = shape_size(&selection.broadcast.shape);
  for (size_t e = 0; e < broadcast_length(&selection.broadcast); e++) {
    ArraySlot *slot = &slots[selection.element[e]];
    if (slot->definition != NO_INDEX)
      return refuse_overlap(compiler, walk->definition, selection.element[e]);
    *slot = (ArraySlot){.definition = position, .iteration = walk->batch.iterations[e / size]};
  }
  return true;
}

// Elements that the data give need no statement before they can be read.
static void enter_data(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  NodeArray *array = symbol->array;
  const size_t size = shape_size(&array->shape);
  const Value *data = array->given ? array->given : symbol->data;
  if (data) data = as_observation(ctx, data);
  const double *known = data ? value_known(ctx, data) : NULL;
  size_t unused = 0, uncovered = 0; // values given with no statement: at the end, and in all
  for (size_t e = 0; e < size; e++) {
    ArraySlot *slot = &array->slots[e];
    const bool has_statement = slot->definition != NO_INDEX;
    const bool random = has_statement && symbol->definitions.items[slot->definition]->random;
    if (known && !isnan(known[e]) && (random ? array->given != NULL : !has_statement))
      slot->node = data->node, slot->offset = (Index)e;
    if (known && !isnan(known[e]) && has_statement && !random) symbol->complete = false;
    array->hole_count += !has_statement && !slot->node;
    uncovered += !has_statement && slot->node;
    unused = has_statement ? 0 : unused + (slot->node != NO_NODE);
  }
  if (unused > 0 && symbol->observed && shape_is_rows(&array->shape))
    warn(ctx, symbol->span,
         "no statement covers `%s` after row %zu of %zu: a loop over all the rows runs to "
         "length(%s)",
         symbol->name, size - unused, size, symbol->name);
  else if (uncovered > 0 && symbol->observed)
    account_add(ctx, "no statement observes %zu of the values given for `%s`", uncovered,
                symbol->name);
}

bool node_array_allocate(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  NodeArray *array = NEW(ctx->arena, NodeArray, 1);
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    Definition *definition = symbol->definitions.items[d];
    if (!expand_loops(compiler, definition)) return false;
    array->pending += definition->iteration_count;
  }
  if (symbol->data)
    array->shape = symbol->data->shape;
  else if (symbol->declared.rank > 0)
    array->shape = symbol->declared;
  else if (!measure(compiler, symbol, &array->shape))
    return false;
  if (symbol->observed) array->given = symbol->data;
  if (symbol->fixed && !(array->given = fixed_value(compiler, symbol, &array->shape))) return false;

  const size_t size = shape_size(&array->shape);
  array->slots = NEW(ctx->arena, ArraySlot, size);
  for (size_t e = 0; e < size; e++)
    array->slots[e].definition = NO_INDEX;
  symbol->array = array;
  for (Index d = 0; d < symbol->definitions.count; d++) {
    LoopWalk walk = loop_walk_all(compiler, symbol->definitions.items[d]);
    while (loop_walk_next(&walk))
      walk.ok = claim_slots(compiler, &walk, d);
    if (!walk.ok) return false;
  }
  enter_data(compiler, symbol);
  return true;
}
