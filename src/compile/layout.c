// Sizes an array from the targets of its statements, and checks that none overlap.
#include "src/builtins/law.h"
#include "src/compile/pieces.h"
#include "src/compile/random.h"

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
  Pieces *pieces = definition->symbol->pieces;
  Subscripts subscripts;
  const Value *outline =
      pieces_outline(compiler, definition->symbol, shown_at(scope, target_name(definition)->span));
  if (!target_subscripts(compiler, scope, definition, &subscripts) ||
      !select_elements(ctx, outline, &subscripts, selection))
    return false;
  for (size_t k = 0; k < subscripts.count; k++)
    if (subscripts.items[k] && subscripts.items[k]->counter && !pieces->counters[k])
      pieces->counters[k] = subscripts.items[k]->counter;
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
                           Sizing *extent) {
  CompileContext *ctx = compiler->ctx;
  Subscripts subscripts;
  Demand demands[MAX_RANK];
  if (!target_subscripts(compiler, scope, definition, &subscripts) ||
      !subscripts_demand(ctx, &subscripts, demands))
    return false;
  if (extent->rank > 0 && extent->rank != subscripts.count)
    return error_false(
        ctx, subscripts.span, "`%s` has %zu subscript%s here, but %zu where it is first defined",
        definition->symbol->name, subscripts.count, plural(subscripts.count), extent->rank);
  sizing_merge(ctx, extent, demands, subscripts.count);
  return true;
}

// An axis whose subscript is left empty is as long as the right side's.
static bool measure_right_side(Compiler *compiler, const Definition *definition, Sizing *extent) {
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
  const bool was_probing = compiler->probing;
  compiler->probing = true;
  LoopWalk sweep = sweep_of(compiler, definition, (LoopBatch){&(Index){0}, 1});
  while (sweep_next(&sweep)) {
    const Value *value = evaluate(compiler, sweep.scope, definition->value);
    sweep.ok =
        value && (value->kind != VALUE_LAW || law_broadcast(compiler->ctx, value, &broadcast));
    if (value && value->kind != VALUE_LAW) broadcast.shape = value->shape;
  }
  compiler->probing = was_probing;
  for (size_t j = 0; sweep.ok && broadcast.shape.rank == count && j < count; j++)
    if (!extent->axes[axes[j]].dimension) extent->axes[axes[j]].dimension = broadcast.shape.axes[j];
  return sweep.ok;
}

static bool measure(Compiler *compiler, Symbol *symbol, Shape *shape) {
  CompileContext *ctx = compiler->ctx;
  Sizing extent = {.name = symbol->name};
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    LoopWalk sweep = sweep_all(compiler, symbol->definitions.items[d]);
    while (sweep_next(&sweep))
      sweep.ok = measure_target(compiler, sweep.scope, sweep.definition, &extent);
    if (!sweep.ok) return false;
  }
  for (size_t d = 0; d < symbol->definitions.count; d++)
    if (symbol->definitions.items[d]->target->arguments.count == extent.rank + 1 &&
        !measure_right_side(compiler, symbol->definitions.items[d], &extent))
      return false;
  if (extent.rank == 0 && ctx->session->is_bugs) {
    // One element that nothing defines: only a use of it is an error.
    const size_t rank = symbol->definitions.items[0]->target->arguments.count - 1;
    for (shape->rank = 0; shape->rank < rank && shape->rank < MAX_RANK; shape->rank++)
      shape->axes[shape->rank] = dimension_positions(ctx, 1);
    return true;
  }
  if (extent.rank == 0)
    return error_false(ctx, symbol->span, "`%s` is never defined, as its loop never runs",
                       symbol->name);
  if (!sizing_shape(&extent, shape))
    return error_false(
        ctx, symbol->span,
        "nothing says how long `%s` is where its subscript is empty: write a range, such as 1:3",
        symbol->name);
  if (symbol->sizing && symbol->sizing->rank == shape->rank)
    for (size_t k = 0; k < shape->rank; k++)
      shape->axes[k] = relabelled(ctx, shape->axes[k], symbol->sizing->axes[k].dimension);
  return context_afford(ctx, symbol->span, shape_extent(shape));
}

static bool refuse_overlap(Compiler *compiler, const Definition *definition, size_t element) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = definition->symbol;
  const Definition *first = symbol->definitions.items[symbol->pieces->cells[element].definition];
  const char *name = element_name(ctx, symbol->name, &symbol->pieces->shape, element);
  const Span span = shown_at(definition->scope, definition->target->span);
  if (first->random != definition->random) reread(compiler, symbol, REREAD_AS_DATA);
  if (first == definition) return error_false(ctx, span, "this defines `%s` more than once", name);
  error_null(ctx, span, "`%s` is defined twice", name);
  note(ctx, shown_at(first->scope, first->target->span), "its first definition is here");
  return false;
}

static bool claim_cells(Compiler *compiler, const LoopWalk *sweep, Index position) {
  Cell *cells = sweep->definition->symbol->pieces->cells;
  Selection selection;
  if (!select_target(compiler, sweep->scope, sweep->definition, &selection)) return false;
  const size_t size = shape_size(&selection.broadcast.shape);
  for (size_t e = 0; e < broadcast_length(&selection.broadcast); e++) {
    Cell *cell = &cells[selection.element[e]];
    if (cell->definition != NO_INDEX)
      return refuse_overlap(compiler, sweep->definition, selection.element[e]);
    *cell = (Cell){.definition = position, .iteration = sweep->batch.iterations[e / size]};
  }
  return true;
}

// Elements that the data give need no statement before they can be read.
static void enter_data(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  Pieces *pieces = symbol->pieces;
  const size_t size = shape_size(&pieces->shape);
  const Value *data = pieces->given ? pieces->given : symbol->data;
  if (data) data = as_observation(ctx, data);
  const double *known = data ? value_known(ctx, data) : NULL;
  size_t unused = 0;
  for (size_t e = 0; e < size; e++) {
    Cell *cell = &pieces->cells[e];
    const bool has_statement = cell->definition != NO_INDEX;
    const bool random = has_statement && symbol->definitions.items[cell->definition]->random;
    if (known && !isnan(known[e]) && (random ? pieces->given != NULL : !has_statement))
      cell->node = data->node, cell->offset = (Index)e;
    if (known && !isnan(known[e]) && has_statement && !random) symbol->complete = false;
    pieces->hole_count += !has_statement && !cell->node;
    unused = has_statement ? 0 : unused + (cell->node != NO_NODE);
  }
  if (unused > 0 && symbol->observed && shape_is_rows(&pieces->shape))
    warn(ctx, symbol->span,
         "no statement covers `%s` after row %zu of %zu: a loop over all the rows runs to "
         "length(%s)",
         symbol->name, size - unused, size, symbol->name);
}

bool pieces_lay_out(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  Pieces *pieces = NEW(ctx->arena, Pieces, 1);
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    Definition *definition = symbol->definitions.items[d];
    if (!expand_loops(compiler, definition)) return false;
    pieces->pending += definition->iteration_count;
  }
  if (symbol->data)
    pieces->shape = symbol->data->shape;
  else if (symbol->declared.rank > 0)
    pieces->shape = symbol->declared;
  else if (!measure(compiler, symbol, &pieces->shape))
    return false;
  if (symbol->observed) pieces->given = symbol->data;
  if (symbol->fixed && !(pieces->given = fixed_value(compiler, symbol, &pieces->shape)))
    return false;

  const size_t size = shape_size(&pieces->shape);
  pieces->cells = NEW(ctx->arena, Cell, size);
  for (size_t e = 0; e < size; e++)
    pieces->cells[e].definition = NO_INDEX;
  symbol->pieces = pieces;
  for (Index d = 0; d < symbol->definitions.count; d++) {
    LoopWalk sweep = sweep_all(compiler, symbol->definitions.items[d]);
    while (sweep_next(&sweep))
      sweep.ok = claim_cells(compiler, &sweep, d);
    if (!sweep.ok) return false;
  }
  enter_data(compiler, symbol);
  return true;
}
