// Matches axes, and gathers one array into the shape of another.
#include "src/values/broadcast.h"

#include "src/values/fingerprint.h"

// Tied to the rows by different columns, two sets of nodes are unrelated even if their ids agree.
static bool unrelated(const Dimension *a, const Dimension *b) {
  const bool own_identity = a->kind == DIMENSION_NODES || b->kind == DIMENSION_NODES ||
                            a->kind == DIMENSION_ROWS || b->kind == DIMENSION_ROWS;
  const bool both_rows = a->kind == DIMENSION_ROWS && b->kind == DIMENSION_ROWS;
  return own_identity && !both_rows && a->at_row && b->at_row && !dimension_same_name(a, b);
}

static bool axes_match(const CompileContext *ctx, const Dimension *a, const Dimension *b) {
  if (a == b) return true;
  if (a->length != b->length || unrelated(a, b)) return false;
  if (a->labels && b->labels) return !dimension_surplus(ctx, a, b) && !dimension_surplus(ctx, b, a);
  if (a->kind == DIMENSION_ROWS || b->kind == DIMENSION_ROWS) return !a->labels && !b->labels;
  return a->takes_positions && b->takes_positions;
}

// Finds the axis of `to` that each axis of `from` runs along.
static bool find_axes(const CompileContext *ctx, const Shape *from, const Shape *to,
                      size_t *along) {
  bool in_order = from->rank == to->rank;
  for (size_t k = 0; k < from->rank && in_order; k++) {
    along[k] = k;
    in_order = axes_match(ctx, from->axes[k], to->axes[k]);
  }
  if (in_order) return true;

  unsigned taken = 0;
  for (size_t k = 0; k < from->rank; k++) {
    size_t matches = 0;
    for (size_t j = 0; j < to->rank; j++)
      if (from->axes[k]->kind != DIMENSION_POSITIONS && to->axes[j]->kind != DIMENSION_POSITIONS &&
          axes_match(ctx, from->axes[k], to->axes[j]))
        along[k] = j, matches++;
    if (matches != 1 || taken >> along[k] & 1U) return false;
    taken |= 1U << along[k];
  }
  return true;
}

static bool is_single(const Shape *shape) {
  for (size_t k = 0; k < shape->rank; k++)
    if (shape->axes[k]->length > 1 || shape->axes[k]->kind != DIMENSION_POSITIONS) return false;
  return true;
}

bool shape_embeds(const CompileContext *ctx, const Shape *from, const Shape *to) {
  size_t along[MAX_RANK];
  return is_single(from) || find_axes(ctx, from, to, along);
}

// Adds to each element of `to` the `step` times the entry of `table` at its place along an axis.
static void add_along(Index *index, const Shape *to, size_t axis, const Index *table, size_t step) {
  const Shape inner = shape_part(to, axis + 1, to->rank - axis - 1);
  const size_t run = shape_size(&inner), length = to->axes[axis]->length, size = shape_size(to);
  for (size_t e = 0; e < size; e++) {
    const size_t at = e / run % length;
    index[e] += (Index)(step * (table ? table[at] : at));
  }
}

static size_t rows_axis(const Shape *shape) {
  size_t axis = 0;
  while (axis < shape->rank && shape->axes[axis]->kind != DIMENSION_ROWS)
    axis++;
  return axis;
}

// For each element of `to`, the element of `from` that it takes; or NULL if there is no telling.
static const Index *shape_map(const CompileContext *ctx, const Shape *from, const Shape *to) {
  size_t along[MAX_RANK], step = 1;
  Index *index = NEW(ctx->arena, Index, shape_size(to));
  if (is_single(from)) return index;
  if (find_axes(ctx, from, to, along)) {
    for (size_t k = from->rank; k-- > 0; step *= from->axes[k]->length) {
      const Dimension *source = from->axes[k], *target = to->axes[along[k]];
      const bool by_label = source->labels && target->labels;
      add_along(index, to, along[k], by_label ? dimension_translate(ctx, target, source) : NULL,
                step);
    }
    return index;
  }
  if (!shape_is_tied(from) || rows_axis(to) == to->rank) return NULL;
  add_along(index, to, rows_axis(to), shape_at_row(ctx, from), 1);
  return index;
}

static void note_labels(CompileContext *ctx, const Broadcast *a, const Broadcast *b) {
  const char *surplus = dimension_surplus(ctx, a->shape.axes[0], b->shape.axes[0]);
  if (surplus) note(ctx, (Span){0}, "only `%s` has %s", quote(ctx, a->span), surplus);
}

static bool is_untied_graph(const Shape *shape) {
  return shape->rank > 0 && shape->axes[0]->graph && !shape->axes[0]->at_row;
}

static void refuse_mismatch(CompileContext *ctx, Span span, const Broadcast *a,
                            const Broadcast *b) {
  const char *first = quote(ctx, a->span), *second = quote(ctx, b->span);
  const bool vectors = a->shape.rank == 1 && b->shape.rank == 1;
  if (vectors && a->shape.axes[0]->labels && b->shape.axes[0]->labels &&
      !unrelated(a->shape.axes[0], b->shape.axes[0])) {
    error_null(ctx, span, "`%s` and `%s` have different labels", first, second);
    note_labels(ctx, a, b);
    note_labels(ctx, b, a);
    return;
  }
  const char *remedy = "";
  if (a->batch && a->shape.rank == 0)
    remedy = ": in a loop, an array needs its subscripts";
  else if (is_untied_graph(&a->shape) || is_untied_graph(&b->shape))
    remedy = ": give the graph the column of ids, as in graph(file, id)";
  else if (vectors && shape_size(&a->shape) == shape_size(&b->shape))
    remedy = ": values are joined by id and never by order, so one of them needs a subscript";
  else if (a->shape.rank + b->shape.rank == 3 && rows_axis(&a->shape) + rows_axis(&b->shape) == 0)
    remedy = ": a design goes before its coefficients, as in X*b";
  error_null(ctx, span, "`%s` has %s, but `%s` has %s%s", second, shape_describe(ctx, &b->shape),
             first, shape_describe(ctx, &a->shape), remedy);
}

static bool same_column_differs(const CompileContext *ctx, const Shape *a, const Shape *b) {
  for (size_t k = 0; k < a->rank; k++)
    for (size_t j = 0; j < b->rank; j++)
      if (dimension_same_name(a->axes[k], b->axes[j]) && !axes_match(ctx, a->axes[k], b->axes[j]))
        return true;
  return false;
}

static bool meet_in_rows(const CompileContext *ctx, const Shape *a, const Shape *b) {
  if (!shape_is_tied(a) || !shape_is_tied(b)) return false;
  bool fields = false;
  for (size_t k = 0; k < a->rank; k++)
    fields |= a->axes[k]->kind == DIMENSION_NODES;
  for (size_t k = 0; k < b->rank; k++)
    fields |= b->axes[k]->kind == DIMENSION_NODES;
  return fields && !same_column_differs(ctx, a, b);
}

static bool widen(const CompileContext *ctx, Broadcast *broadcast, const Broadcast *other) {
  Shape *shape = &broadcast->shape;
  const Shape *next = &other->shape;
  if (next->rank == 0 || (shape->rank > 0 && is_single(next))) return true;
  if (!is_single(shape) && shape_embeds(ctx, next, shape)) {
    for (size_t k = 0; k < shape->rank && shape->rank == next->rank; k++)
      if (shape->axes[k]->kind == DIMENSION_POSITIONS) shape->axes[k] = next->axes[k];
    return true;
  }
  if (shape_is_tied(next) && rows_axis(shape) < shape->rank) return true;
  if (shape_embeds(ctx, shape, next) || (shape_is_tied(shape) && rows_axis(next) < next->rank)) {
    *shape = *next;
    broadcast->span = other->span;
    return true;
  }
  if (!meet_in_rows(ctx, shape, next)) return false;
  *shape = shape_vector(ctx->rows->dimension);
  return true;
}

bool broadcast_of(CompileContext *ctx, const Value *const *values, size_t count, Span span,
                  Broadcast *broadcast) {
  for (size_t k = 0; k < count; k++) {
    if (!values[k]) continue;
    const Broadcast other = value_broadcast(values[k]);
    if (!widen(ctx, broadcast, &other)) {
      refuse_mismatch(ctx, span, broadcast, &other);
      return false;
    }
    if (other.batch) broadcast->batch = other.batch;
  }
  return context_afford(ctx, span,
                        (double)iterations(broadcast->batch) * shape_extent(&broadcast->shape));
}

static const char *unit_name(const CompileContext *ctx, const Shape *shape, size_t element) {
  const char *names = "";
  for (size_t k = 0; k < shape->rank; k++)
    names = arena_format(ctx->arena, "%s%s%s", names, k ? "," : "",
                         shape->axes[k]->name ? shape->axes[k]->name : "node");
  return arena_format(ctx->arena, "%s %s", names, shape_element_label(ctx, shape, element));
}

static const Value *refuse_unequal(CompileContext *ctx, const Value *value,
                                   const Broadcast *broadcast, size_t element, size_t first,
                                   size_t second) {
  error_null(ctx, value->span, "`%s` must be the same on all rows of %s, as `%s` has only %s",
             value_quote(ctx, value), unit_name(ctx, &broadcast->shape, element),
             quote(ctx, broadcast->span), shape_describe(ctx, &broadcast->shape));
  const Span other = row_span(ctx->rows, value->column, first);
  note(ctx, row_span(ctx->rows, value->column, second), "this row differs from line %zu%s",
       other.line,
       second < ctx->rows->fitted_count ? "" : arena_format(ctx->arena, " of %s", other.path));
  return NULL;
}

static const Value *refuse_rowless(CompileContext *ctx, const Value *value,
                                   const Broadcast *broadcast, const Index *row) {
  LIST(const char *) lacking = {0};
  for (size_t e = 0; e < shape_size(&broadcast->shape); e++)
    if (row[e] == NO_INDEX)
      PUSH(ctx->arena, lacking,
           lacking.count ? shape_element_label(ctx, &broadcast->shape, e)
                         : unit_name(ctx, &broadcast->shape, e));
  return error_null(
      ctx, value->span,
      "`%s` comes from the rows, but there is no row for %s: add %s, with its covariates "
      "and a missing response",
      value_quote(ctx, value), listing(ctx, lacking.items, lacking.count),
      lacking.count == 1 ? "one" : "one for each");
}

// Takes what is given per row to the elements that the rows look up.
static const Value *rows_to_elements(CompileContext *ctx, const Value *value,
                                     const Broadcast *broadcast) {
  if (value->by_node) return broadcast_to(ctx, value->by_node, broadcast);
  const Broadcast rows = {shape_vector(ctx->rows->dimension), 0, broadcast->span};
  value = broadcast_to(ctx, value, &rows);
  if (!value || !value_complete(ctx, value, false)) return NULL;
  const size_t size = shape_size(&broadcast->shape);
  const Index *element = shape_at_row(ctx, &broadcast->shape);
  const uint64_t *hash = NULL;
  Index *row = NEW(ctx->arena, Index, size);
  for (size_t e = 0; e < size; e++)
    row[e] = NO_INDEX;
  size_t covered = 0;
  for (size_t i = 0; i < value_length(value); i++) {
    const Index first = row[element[i]];
    if (first == NO_INDEX) {
      row[element[i]] = (Index)i;
      covered++;
      continue;
    }
    if (!hash) hash = fingerprints(ctx->arena, ctx->model, value->node);
    if (hash[i] == hash[first]) continue;
    if (i < ctx->rows->fitted_count || ctx->margins == MARGINS_EQUAL)
      return refuse_unequal(ctx, value, broadcast, element[i], first, i);
    ctx->margins = MARGINS_DIFFER;
  }
  if (covered < size) return refuse_rowless(ctx, value, broadcast, row);
  return value_gather(ctx, value, row, broadcast->shape, 0);
}

static bool same_axes(const Shape *a, const Shape *b) {
  for (size_t k = 0; k < a->rank && k < b->rank; k++)
    if (a->axes[k] != b->axes[k]) return false;
  return a->rank == b->rank;
}

const Value *broadcast_to(CompileContext *ctx, const Value *value, const Broadcast *broadcast) {
  if (!value) return NULL;
  if (value->batch == broadcast->batch && same_axes(&value->shape, &broadcast->shape)) return value;
  if (!broadcast->batch && !value_unbatched(ctx, value)) return NULL;
  const size_t count = iterations(broadcast->batch);
  if (!context_afford(ctx, value->span, (double)count * shape_extent(&broadcast->shape)))
    return NULL;

  const Index *map = shape_map(ctx, &value->shape, &broadcast->shape);
  if (!map && !broadcast->batch && shape_is_tied(&value->shape) && shape_is_tied(&broadcast->shape))
    return rows_to_elements(ctx, value, broadcast);
  if (!map) {
    const Broadcast own = value_broadcast(value);
    refuse_mismatch(ctx, value->span, broadcast, &own);
    return NULL;
  }
  for (size_t k = 0; value->shape.rank == broadcast->shape.rank && k < value->shape.rank; k++) {
    const Dimension *from = value->shape.axes[k], *to = broadcast->shape.axes[k];
    if (from->length == to->length &&
        (from->kind == DIMENSION_POSITIONS || to->kind == DIMENSION_POSITIONS))
      account_order(ctx, from->labels ? from : to);
  }
  const size_t size = shape_size(&broadcast->shape);
  const size_t step = value->batch ? shape_size(&value->shape) : 0;
  Index *index = NEW(ctx->arena, Index, count * size);
  for (size_t b = 0; b < count; b++)
    for (size_t e = 0; e < size; e++)
      index[b * size + e] = (Index)(b * step) + map[e];
  return value_gather(ctx, value, index, broadcast->shape, broadcast->batch);
}

const Value *broadcast_unless_single(CompileContext *ctx, const Value *value,
                                     const Broadcast *broadcast) {
  if (value && !value->batch && is_single(&value->shape)) return value;
  return broadcast_to(ctx, value, broadcast);
}
