// Observed sums, y ~ dsum(a, b) and y ~ sum(x[]). One part of each is not drawn: it is the total
// less the other parts, and its density there is the probability of the observation.
#include "runtime/dag/law_nodes.h"
#include "runtime/dag/random_variable.h"
#include "src/compile/pieces.h"
#include "src/compile/random.h"

#include <math.h>

typedef struct Remainder {
  Cell left;          // the total, less the parts that have other names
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
  const Draw *draw; // of that name
  Selection totals;
  IndexList *parts; // by total: the name's elements in it
} Summing;

static bool select_part(const Summing *summing, const Expr *part, Selection *selection) {
  Compiler *compiler = summing->compiler;
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = summing->draw->symbol;
  const Shape shape = symbol->pieces ? symbol->pieces->shape : summing->draw->broadcast.shape;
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
    if (indexed_symbol(compiler, summing->definition, part) == summing->draw->symbol) {
      if (!add_part(summing, part)) return NULL;
      continue;
    }
    const ArgumentList alone = {call->arguments.items + k, 1, 1};
    const Value *other = evaluate(compiler, summing->scope,
                                  expr_call(ctx->arena, part->span, call->text, call->head, alone));
    if (!(other = value_spread(ctx, other, &summing->totals.broadcast))) return NULL;
    left = build_binary(ctx->model, FN_SUBTRACT, left, other->node);
  }
  return value_array(ctx, call->span, totals->shape, totals->batch, left);
}

static bool is_built_later(const Pieces *pieces, Index a, Index b) {
  if (!pieces) return true;
  const Cell *x = &pieces->cells[a], *y = &pieces->cells[b];
  return x->definition != y->definition ? x->definition > y->definition
                                        : x->iteration >= y->iteration;
}

// The position among `parts` of the unobserved one that is built last, or NO_INDEX.
static Index last_unobserved(const CompileContext *ctx, const Symbol *symbol,
                             const IndexList *parts) {
  const Pieces *pieces = symbol->pieces;
  Index last = NO_INDEX;
  for (Index k = 0; k < parts->count; k++) {
    const Index e = parts->items[k], statement = pieces ? pieces->cells[e].definition : 0;
    if (statement == NO_INDEX || !symbol->definitions.items[statement]->random ||
        (symbol->observed && !isnan(value_known(ctx, symbol->data)[e])))
      continue;
    if (last == NO_INDEX || is_built_later(pieces, e, parts->items[last])) last = k;
  }
  return last;
}

static bool read_remainders(Summing summing) {
  CompileContext *ctx = summing.compiler->ctx;
  Symbol *symbol = summing.draw->symbol;
  const Symbol *observer = summing.definition->symbol;
  const Value *totals = observer->data;
  summing.totals = (Selection){.broadcast = value_broadcast(totals)};
  if (observer->pieces) {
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
    Remainder *remainder = &symbol->remainders[parts.items[last]];
    parts.items[last] = parts.items[--parts.count];
    *remainder = (Remainder){{.node = left->node, .offset = t},
                             parts,
                             &observer->absorbed[observer->pieces ? summing.totals.element[t] : t]};
  }
  return left != NULL;
}

bool find_remainders(Compiler *compiler, const Draw *draw) {
  Arena *arena = compiler->ctx->arena;
  Symbol *symbol = draw->symbol;
  if (symbol->remainders || symbol->sums.count == 0 || symbol->fixed) return true;
  symbol->remainders =
      NEW(arena, Remainder,
          shape_size(symbol->pieces ? &symbol->pieces->shape : &draw->broadcast.shape));
  for (size_t k = 0; k < symbol->sums.count; k++) {
    const Definition *sum = symbol->sums.items[k];
    Symbol *observer = sum->symbol;
    if (!symbol_prepare(compiler, observer)) return false;
    if (!observer->observed) continue;
    if (!observer->absorbed) observer->absorbed = NEW(arena, bool, value_length(observer->data));
    if (!observer->pieces) {
      if (!read_remainders((Summing){compiler, statement_scope(compiler, sum), sum, .draw = draw}))
        return false;
      continue;
    }
    LoopWalk sweep = sweep_all(compiler, sum);
    while (sweep_next(&sweep))
      sweep.ok = read_remainders((Summing){compiler, sweep.scope, sum, .draw = draw});
    if (!sweep.ok) return false;
  }
  return true;
}

static Index element_at(const Draw *draw, size_t i) {
  return draw->element ? draw->element[i] : (Index)i;
}

bool is_remainder(const Draw *draw, size_t i) {
  return draw->symbol->remainders && draw->symbol->remainders[element_at(draw, i)].absorbed;
}

// `cells` has the name's elements, as far as they are built.
static NodeId remainder_values(CompileContext *ctx, const Draw *draw, const Cell *cells,
                               const IndexList *members) {
  Cell *left = NEW(ctx->arena, Cell, members->count);
  IndexList siblings = {0}, sum = {0};
  for (Index m = 0; m < members->count; m++) {
    const Remainder *remainder = &draw->symbol->remainders[element_at(draw, members->items[m])];
    left[m] = remainder->left;
    *remainder->absorbed = true;
    for (size_t k = 0; k < remainder->siblings.count; k++) {
      const Index e = remainder->siblings.items[k];
      if (!cells || !cells[e].node) {
        error_null(
            ctx, draw->broadcast.span,
            "the parts of an observed sum must be different values, and `%s` cannot be in two "
            "sums that overlap, nor summed within one vector",
            draw->symbol->name);
        return NO_NODE;
      }
      PUSH(ctx->arena, siblings, e);
      PUSH(ctx->arena, sum, m);
    }
  }
  const NodeId totals = assemble(ctx, left, NULL, members->count);
  if (siblings.count == 0) return totals;
  const NodeId parts = assemble(ctx, cells, siblings.items, siblings.count);
  return build_binary(ctx->model, FN_SUBTRACT, totals,
                      build_sums(ctx->model, parts, sum.items, members->count));
}

// A comparison tells the planner that the density ends there, which a gradient would not show.
static NodeId fenced_density(Model *model, const Law *law, NodeId x) {
  NodeId density = law_log_density(model, law, x, false);
  const NodeId bounds[] = {law_lower_bound(model, law), law_upper_bound(model, law)};
  for (size_t side = 0; side < 2 && !domain_is_discrete(law->distribution->support); side++) {
    if (!bounds[side]) continue;
    const NodeId inside = build_binary(model, side ? FN_AT_MOST : FN_AT_LEAST, x, bounds[side]);
    density = build_binary(model, FN_ADD, density, build_unary(model, FN_LOG, inside));
  }
  return density;
}

static void place_members(const Draw *draw, const IndexList *members, NodeId node, Cell *cells) {
  for (Index m = 0; m < members->count; m++) {
    Cell *cell = &cells[element_at(draw, members->items[m])];
    cell->node = node, cell->offset = m;
  }
}

NodeId draw_summed(Compiler *compiler, const Draw *draw, const Law *law) {
  CompileContext *ctx = compiler->ctx;
  if (!find_remainders(compiler, draw)) return NO_NODE;
  const size_t length = broadcast_length(&draw->broadcast);
  Cell *cells = draw->symbol->pieces ? draw->symbol->pieces->cells : NEW(ctx->arena, Cell, length);
  IndexList drawn = {0}, left = {0};
  for (Index i = 0; i < length; i++) {
    IndexList *kind = is_remainder(draw, i) ? &left : &drawn;
    PUSH(ctx->arena, *kind, i);
  }
  if (drawn.count > 0) {
    const Law own = law_for_elements(ctx->model, law, &drawn);
    const NodeId node = draw_elements(compiler, draw, &own, drawn.items, drawn.count);
    if (!node) return NO_NODE;
    place_members(draw, &drawn, node, cells);
  }
  if (left.count > 0) {
    const Law own = law_for_elements(ctx->model, law, &left);
    const NodeId node = remainder_values(ctx, draw, cells, &left);
    if (!node) return NO_NODE;
    draw_events(compiler, draw, fenced_density(ctx->model, &own, node), left.items, left.count);
    place_members(draw, &left, node, cells);
  }
  return assemble(ctx, cells, draw->element, length);
}

NodeId draw_remainder_vector(Compiler *compiler, const Draw *draw, const Law *law,
                             const IndexList *members) {
  CompileContext *ctx = compiler->ctx;
  bool whole = !law->multivariate->transform;
  for (size_t m = 0; m < members->count; m++)
    whole &= is_remainder(draw, members->items[m]);
  if (!whole) {
    error_null(
        ctx, draw->broadcast.span,
        "a draw from %s can be in an observed dsum only whole, and only if it is a vector of "
        "counts or of free numbers",
        draw->law->law->name);
    return NO_NODE;
  }
  const Pieces *pieces = draw->symbol->pieces;
  const NodeId node = remainder_values(ctx, draw, pieces ? pieces->cells : NULL, members);
  if (node)
    draw_events(compiler, draw, law_multivariate_log_density(ctx->model, law, node), members->items,
                1);
  return node;
}

const Value *observe_sum(Compiler *compiler, Scope *scope, const Expr *call, const Draw *draw) {
  CompileContext *ctx = compiler->ctx;
  const Value *computed = evaluate(compiler, scope, call);
  if (!computed || (!draw->data && !draw->element)) return computed;
  const Broadcast broadcast = draw->element ? draw->broadcast : value_broadcast(draw->data);
  if (!(computed = value_spread(ctx, computed, &broadcast)) || !draw->data) return computed;
  if (!as_numbers(ctx, draw->data)) return NULL;
  Cell *cells = NEW(ctx->arena, Cell, broadcast_length(&broadcast));
  for (Index i = 0; i < broadcast_length(&broadcast); i++) {
    const double total = value_known(ctx, draw->data)[i], *known = value_known(ctx, computed);
    cells[i] = (Cell){.node = isnan(total) ? computed->node : draw->data->node, .offset = i};
    if (isnan(total) || (draw->symbol->absorbed && draw->symbol->absorbed[element_at(draw, i)]))
      continue;
    if (!known)
      return error_null(
          ctx, call->span,
          "each observed sum needs a part of its own that is an unobserved random name, "
          "written plainly as `b` or `b[i]`, and is not censored or a category");
    if (fabs(known[i] - total) > 1e-8 * (1 + fabs(total)))
      return error_null(ctx, call->span,
                        "the data disagree: these parts add up to %.15g, but `%s` is %.15g",
                        known[i], draw->symbol->name, total);
  }
  return value_array(ctx, draw->broadcast.span, broadcast.shape, broadcast.batch,
                     assemble(ctx, cells, NULL, broadcast_length(&broadcast)));
}
