// Builds the parts of an array, reads from those that exist, and joins them into one node.
#include "src/compile/bugs/bugs.h"

#include <math.h>

Value *node_array_placeholder(const Compiler *compiler, const Symbol *symbol, Span span) {
  Value *outline = value_array(compiler->ctx, span, symbol->array->shape, 0, NO_NODE);
  outline->levels = symbol->array->categories;
  if (symbol->shape_variable && !symbol->data)
    outline->unresolved = (Unresolved){1, {symbol->shape_variable}};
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
static void adopt_nodes(NodeArray *array, const Value *structure, const Selection *target) {
  const size_t length = broadcast_length(&target->broadcast);
  bool whole = array->shape.rank == 1 && array->shape.axes[0]->kind == DIMENSION_POSITIONS &&
               length == shape_size(&array->shape) && structure->shape.rank == 1;
  for (size_t e = 0; whole && e < length; e++)
    whole = target->element[e] == e;
  if (whole && structure->shape.axes[0]->takes_positions) array->shape = structure->shape;
}

static const Value *part_value(Compiler *compiler, Scope *scope, const Definition *definition,
                               const Selection *target) {
  CompileContext *ctx = compiler->ctx;
  Symbol *symbol = definition->symbol;
  const Broadcast *broadcast = &target->broadcast;
  const Value *given = symbol->array->given;
  Relation relation = {symbol, NULL, *broadcast, .element = target->element};
  if (given && definition->random && (symbol->observed || !observes_function(definition)))
    relation.data = value_gather(ctx, given, target->element, broadcast->shape, broadcast->batch);
  if (observes_function(definition))
    return observe_function(compiler, scope, definition, &relation);
  const Value *value = relation.law = evaluate_right_side(compiler, scope, definition);
  if (value && value->kind == VALUE_LAW && definition->random) {
    const Value *structure = value->law->structure;
    value = lower_stochastic(compiler, &relation);
    if (value && structure) adopt_nodes(symbol->array, structure, target);
    if (value && value->levels) symbol->array->categories = value->levels;
    return value;
  }
  value = broadcast_to(ctx, as_numbers(ctx, value), broadcast);
  return value && check_not_given(ctx, definition, target) ? value : NULL;
}

static bool build_part(Compiler *compiler, Scope *scope, const Definition *definition) {
  Selection target;
  if (!select_target(compiler, scope, definition, &target)) return false;
  const Value *value = part_value(compiler, scope, definition, &target);
  for (size_t e = 0; value && e < broadcast_length(&target.broadcast); e++) {
    ArraySlot *slot = &definition->symbol->array->slots[target.element[e]];
    slot->node = value->node;
    slot->offset = (Index)e;
  }
  return value != NULL;
}

static bool build_batches(Compiler *compiler, LoopWalk *walk) {
  Symbol *symbol = walk->definition->symbol;
  Symbol *outer_reader = symbol_enter(compiler, symbol);
  while (loop_walk_next(walk)) {
    walk->ok = build_part(compiler, walk->scope, walk->definition);
    if (walk->ok) symbol->array->pending -= walk->batch.count;
  }
  symbol_leave(compiler, outer_reader);
  return walk->ok;
}

bool node_array_build_batch(Compiler *compiler, const Definition *definition, LoopBatch batch) {
  LoopWalk walk = loop_walk(compiler, definition, batch);
  return build_batches(compiler, &walk);
}

void node_array_build(Compiler *compiler, Symbol *symbol) {
  bool built = true;
  for (size_t d = 0; d < symbol->definitions.count; d++) {
    LoopWalk walk = loop_walk_all(compiler, symbol->definitions.items[d]);
    built &= build_batches(compiler, &walk);
  }
  if (built) node_array_finish(compiler, symbol);
}

void place_slots(ArraySlot *slots, const IndexList *elements, NodeId node) {
  for (Index i = 0; i < elements->count; i++)
    slots[elements->items[i]].node = node, slots[elements->items[i]].offset = i;
}

NodeId gather_slots(CompileContext *ctx, const ArraySlot *slots, const Index *element,
                    size_t count) {
  Arena *scratch = arena_child(ctx->arena);
  Index *node = NEW(scratch, Index, count), *index = NEW(scratch, Index, count);
  for (size_t e = 0; e < count; e++)
    node[e] = slots[element ? element[e] : e].node;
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
    index[e] = (Index)start + slots[element ? element[e] : e].offset;
  }
  const NodeId result =
      build_gather(ctx->model, build_concat(ctx->model, parts.items, parts.count), index, count);
  arena_free(scratch);
  return result;
}

// After `for (i in 1:n) mu[i] = a + b * x[i]`, mu is per row because x is.
static void adopt_dimensions(NodeArray *array) {
  for (size_t k = 0; k < array->shape.rank; k++) {
    const Dimension *own = array->shape.axes[k];
    const Dimension *along = array->counters[k] ? array->counters[k]->along : NULL;
    if (along && own->kind == DIMENSION_POSITIONS && own->length == along->length)
      array->shape.axes[k] = along;
  }
}

void node_array_finish(Compiler *compiler, Symbol *symbol) {
  CompileContext *ctx = compiler->ctx;
  NodeArray *array = symbol->array;
  adopt_dimensions(array);
  Value *value = node_array_placeholder(compiler, symbol, symbol->span);
  value->node = gather_slots(ctx, array->slots, NULL, shape_size(&array->shape));
  if (shape_is_rows(&value->shape)) value->row = ctx->rows->every;
  if (symbol->observed) symbol->observations = value_known(ctx, as_observation(ctx, symbol->data));
  symbol->value = value;
  symbol->progress = BUILT;
}

static bool check_defined(Compiler *compiler, const Symbol *symbol, Span span, const Index *element,
                          size_t count) {
  CompileContext *ctx = compiler->ctx;
  const NodeArray *array = symbol->array;
  for (size_t e = 0; e < count; e++) {
    const size_t at = element ? element[e] : e;
    if (array->slots[at].node) continue;
    if (array->slots[at].definition != NO_INDEX) return refuse_cycle(compiler, symbol) != NULL;
    return error_false(
        ctx, span, "this needs `%s`, which %s", element_name(ctx, symbol->name, &array->shape, at),
        symbol->data ? "is missing from the data and has no distribution" : "no statement defines");
  }
  return true;
}

bool node_array_all_defined(Compiler *compiler, const Symbol *symbol, Span span) {
  return symbol->array->hole_count == 0 ||
         check_defined(compiler, symbol, span, NULL, shape_size(&symbol->array->shape));
}

const Value *node_array_read(Compiler *compiler, Symbol *symbol, Span span,
                             const Subscripts *subscripts) {
  CompileContext *ctx = compiler->ctx;
  const NodeArray *array = symbol->array;
  if (symbol->progress != BUILDING && !symbol_build(compiler, symbol)) return NULL;
  Value *whole = node_array_placeholder(compiler, symbol, span);
  Selection selection;
  if (!subscripts_constrain(ctx, whole, subscripts) ||
      !select_elements(ctx, whole, subscripts, &selection))
    return NULL;
  const Broadcast *broadcast = &selection.broadcast;
  if (!selection.offset && !check_defined(compiler, symbol, broadcast->span, selection.element,
                                          broadcast_length(broadcast)))
    return NULL;
  if (symbol->value) {
    whole->node = symbol->value->node;
    whole->row = symbol->value->row;
  } else if (selection.offset) {
    if (!context_afford(ctx, span, shape_extent(&array->shape))) return NULL;
    whole->node = gather_slots(ctx, array->slots, NULL, shape_size(&array->shape));
  } else {
    Value *part = value_array(
        ctx, broadcast->span, broadcast->shape, broadcast->batch,
        gather_slots(ctx, array->slots, selection.element, broadcast_length(broadcast)));
    part->levels = array->categories;
    return part;
  }
  return value_select(ctx, whole, &selection);
}
