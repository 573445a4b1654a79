// Builds the parts of an array, reads from those that exist, and joins them into one node.
#include "src/compile/pieces.h"

#include "src/compile/random.h"

#include <math.h>

Value *pieces_outline(const Compiler *compiler, const Symbol *symbol, Span span) {
  Value *outline = value_array(compiler->ctx, span, symbol->pieces->shape, 0, NO_NODE);
  outline->levels = symbol->pieces->categories;
  if (symbol->sizing && !symbol->data) outline->open = (Open){1, {symbol->sizing}};
  return outline;
}

static bool check_not_given(CompileContext *ctx, const Definition *definition,
                            const Selection *target) {
  const Symbol *symbol = definition->symbol;
  const Value *data = symbol->observed || !symbol->random ? symbol->data : NULL;
  for (size_t e = 0; data && e < broadcast_length(&target->broadcast); e++) {
    const size_t element = target->element[e];
    if (isnan(value_known(ctx, data)[element])) continue;
    error_null(ctx, target->broadcast.span,
               "`%s` is defined here, but the data give it too: make its cell "
               "missing, or drop this statement",
               element_name(ctx, symbol->name, &data->shape, element));
    note_element(ctx, data, element, 0);
    return false;
  }
  return true;
}

// After `phi[1:n] ~ gmrf(...)`, phi has the field's nodes.
static void adopt_nodes(Pieces *pieces, const Value *structure, const Selection *target) {
  const size_t length = broadcast_length(&target->broadcast);
  bool whole = pieces->shape.rank == 1 && pieces->shape.axes[0]->kind == DIMENSION_POSITIONS &&
               length == shape_size(&pieces->shape) && structure->shape.rank == 1;
  for (size_t e = 0; whole && e < length; e++)
    whole = target->element[e] == e;
  if (whole && structure->shape.axes[0]->takes_positions) pieces->shape = structure->shape;
}

static const Value *part_value(Compiler *compiler, Scope *scope, const Definition *definition,
                               const Selection *target) {
  CompileContext *ctx = compiler->ctx;
  Symbol *symbol = definition->symbol;
  const Broadcast *broadcast = &target->broadcast;
  if (observes_function(definition)) {
    Draw draw = {symbol, NULL, *broadcast, .element = target->element};
    if (symbol->observed)
      draw.data =
          value_gather(ctx, symbol->data, target->element, broadcast->shape, broadcast->batch);
    return observe_function(compiler, scope, definition, &draw);
  }
  const Value *value = evaluate_right_side(compiler, scope, definition);
  if (value && value->kind == VALUE_LAW && definition->random) {
    const Value *given = symbol->pieces->given;
    Draw draw = {symbol, value, *broadcast, .element = target->element};
    if (given)
      draw.data = value_gather(ctx, given, target->element, broadcast->shape, broadcast->batch);
    const Value *structure = value->law->structure;
    value = draw_random(compiler, &draw);
    if (value && structure) adopt_nodes(symbol->pieces, structure, target);
    if (value && value->levels) symbol->pieces->categories = value->levels;
    return value;
  }
  value = value_spread(ctx, as_numbers(ctx, value), broadcast);
  return value && check_not_given(ctx, definition, target) ? value : NULL;
}

static bool build_part(Compiler *compiler, Scope *scope, const Definition *definition) {
  Selection target;
  if (!select_target(compiler, scope, definition, &target)) return false;
  const Value *value = part_value(compiler, scope, definition, &target);
  for (size_t e = 0; value && e < broadcast_length(&target.broadcast); e++) {
    Cell *cell = &definition->symbol->pieces->cells[target.element[e]];
    cell->node = value->node;
    cell->offset = (Index)e;
  }
  return value != NULL;
}

static bool build_sweep(Compiler *compiler, LoopWalk *sweep) {
  Symbol *symbol = sweep->definition->symbol;
  Symbol *outer_reader = symbol_enter(compiler, symbol);
  while (sweep_next(sweep)) {
    sweep->ok = build_part(compiler, sweep->scope, sweep->definition);
    if (sweep->ok) symbol->pieces->pending -= sweep->batch.count;
  }
  symbol_leave(compiler, outer_reader);
  return sweep->ok;
}

bool pieces_build_batch(Compiler *compiler, const Definition *definition, LoopBatch batch) {
  LoopWalk sweep = sweep_of(compiler, definition, batch);
  return build_sweep(compiler, &sweep);
}

void pieces_build(Compiler *compiler, Symbol *symbol) {
  bool built = true;
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    LoopWalk sweep = sweep_all(compiler, symbol->definitions.items[d]);
    built &= build_sweep(compiler, &sweep);
  }
  if (built) pieces_finish(compiler, symbol);
}

NodeId assemble(CompileContext *ctx, const Cell *cells, const Index *element, size_t count) {
  Arena *scratch = arena_child(ctx->arena);
  Index *node = NEW(scratch, Index, count), *index = NEW(scratch, Index, count);
  for (size_t e = 0; e < count; e++)
    node[e] = cells[element ? element[e] : e].node;
  const Index *order = sort_by_key(scratch, NULL, node, count);
  LIST(NodeId) parts = {0};
  for (size_t k = 0, start = 0, end = 0; k < count; k++) {
    if (k == 0 || node[k] != node[k - 1]) {
      PUSH(scratch, parts,
           node[k] ? node[k] : build_number(ctx->model, missing_in_array(NO_INDEX)));
      start = end;
      end += node_length(ctx->model, parts.items[parts.count - 1]);
    }
    const size_t e = order[k];
    index[e] = (Index)start + cells[element ? element[e] : e].offset;
  }
  const NodeId result =
      build_gather(ctx->model, build_concat(ctx->model, parts.items, parts.count), index, count);
  arena_free(scratch);
  return result;
}

// After `for (i in 1:n) mu[i] = a + b * x[i]`, mu is per row because x is.
static void adopt_dimensions(Pieces *pieces) {
  for (size_t k = 0; k < pieces->shape.rank; k++) {
    const Dimension *own = pieces->shape.axes[k];
    const Dimension *along = pieces->counters[k] ? pieces->counters[k]->along : NULL;
    if (along && own->kind == DIMENSION_POSITIONS && own->length == along->length)
      pieces->shape.axes[k] = along;
  }
}

void pieces_finish(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  Pieces *pieces = symbol->pieces;
  adopt_dimensions(pieces);
  Value *value = pieces_outline(compiler, symbol, symbol->span);
  value->node = assemble(ctx, pieces->cells, NULL, shape_size(&pieces->shape));
  if (shape_is_rows(&value->shape)) value->row = ctx->rows->every;
  if (symbol->observed) symbol->observations = value_known(ctx, as_observation(ctx, symbol->data));
  symbol->value = value;
  symbol->progress = BUILT;
}

static bool check_defined(Compiler *compiler, const Symbol *symbol, Span span, const Index *element,
                          size_t count) {
  CompileContext *ctx = compiler->ctx;
  const Pieces *pieces = symbol->pieces;
  for (size_t e = 0; e < count; e++) {
    const size_t at = element ? element[e] : e;
    if (pieces->cells[at].node) continue;
    if (pieces->cells[at].definition != NO_INDEX) return refuse_cycle(compiler, symbol) != NULL;
    return error_false(
        ctx, span, "this needs `%s`, which %s", element_name(ctx, symbol->name, &pieces->shape, at),
        symbol->data ? "is missing from the data and has no distribution" : "no statement defines");
  }
  return true;
}

bool pieces_all_defined(Compiler *compiler, const Symbol *symbol, Span span) {
  return symbol->pieces->hole_count == 0 ||
         check_defined(compiler, symbol, span, NULL, shape_size(&symbol->pieces->shape));
}

const Value *pieces_read(Compiler *compiler, Symbol *symbol, Span span,
                         const Subscripts *subscripts) {
  CompileContext *ctx = compiler->ctx;
  const Pieces *pieces = symbol->pieces;
  if (symbol->progress != BUILDING && !symbol_build(compiler, symbol)) return NULL;
  Value *array = pieces_outline(compiler, symbol, span);
  Selection selection;
  if (!subscripts_request(ctx, array, subscripts) ||
      !select_elements(ctx, array, subscripts, &selection))
    return NULL;
  const Broadcast *broadcast = &selection.broadcast;
  if (!selection.offset && !check_defined(compiler, symbol, broadcast->span, selection.element,
                                          broadcast_length(broadcast)))
    return NULL;
  if (symbol->value) {
    array->node = symbol->value->node;
    array->row = symbol->value->row;
  } else if (selection.offset) {
    if (!context_afford(ctx, span, shape_extent(&pieces->shape))) return NULL;
    array->node = assemble(ctx, pieces->cells, NULL, shape_size(&pieces->shape));
  } else {
    Value *part =
        value_array(ctx, broadcast->span, broadcast->shape, broadcast->batch,
                    assemble(ctx, pieces->cells, selection.element, broadcast_length(broadcast)));
    part->levels = pieces->categories;
    return part;
  }
  return value_select(ctx, array, &selection);
}
