// Turns labels, positions and random subscripts into the elements that they pick.
#include "src/values/subscript.h"

#include "src/values/labelling.h"

#include <math.h>
#include <string.h>

static bool picks_by_label(const Value *subscript, const Dimension *axis) {
  if (subscript->kind == VALUE_LABELS) return true;
  if (!subscript->column || (axis && !axis->labels)) return false;
  const Column *cells = subscript->column->cells;
  const bool own_column = axis && axis->name && !strcmp(axis->name, cells->name);
  return own_column || cells->is_date || cells->levels || subscript->column->own_levels ||
         (value_is_id(subscript) && (!axis || axis->kind != DIMENSION_TERMS));
}

// Whether known numbers are whole, and from 1 to `limit`. If not: an error.
static bool check_positions(CompileContext *ctx, const Value *subscript, size_t limit,
                            const char *array) {
  if (subscript->is_test)
    return error_false(
        ctx, subscript->span,
        "a test cannot be a subscript: multiply by it, use ifelse(), or drop rows with "
        "keep()");
  if (!value_complete(ctx, subscript, true)) return false;
  const double *known = value_known(ctx, subscript);
  size_t first = 0, count = 0;
  for (size_t i = value_length(subscript); i-- > 0;)
    if (known[i] < 1 || known[i] > (double)limit || known[i] != floor(known[i])) first = i, count++;
  if (count == 0) return true;
  const char *name = value_quote(ctx, subscript);
  const char *remedy =
      subscript->column ? arena_format(ctx->arena, "; to use it as a label, write group(%s)", name)
                        : "";
  if (array)
    error_null(ctx, subscript->span,
               "this subscript of `%s` must be a whole number from 1 to %zu%s", array, limit,
               remedy);
  else
    error_null(ctx, subscript->span, "as a position, this must be a whole number %s%s",
               known[first] > (double)limit ? arena_format(ctx->arena, "up to %zu", limit)
                                            : "from 1 up",
               remedy);
  note_element(ctx, subscript, first, count - 1);
  return false;
}

bool subscript_constraints(CompileContext *ctx, const Subscripts *subscripts,
                           AxisConstraint *constraints) {
  for (size_t k = 0; k < subscripts->count; k++) {
    const Value *subscript = subscripts->items[k];
    constraints[k] = (AxisConstraint){0};
    if (!subscript) continue;
    if (picks_by_label(subscript, NULL)) {
      if (!(subscript = as_labels(ctx, subscript)) || !value_complete(ctx, subscript, true))
        return false;
      constraints[k].dimension = labels_dimension(subscript);
      continue;
    }
    if (!(subscript = as_numbers(ctx, subscript))) return false;
    const bool known = value_known(ctx, subscript) != NULL;
    if (known && !check_positions(ctx, subscript, MAX_ARRAY_SIZE, NULL)) return false;
    constraints[k] = known ? (AxisConstraint){.positions = subscript}
                           : (AxisConstraint){.dimension = subscript->levels};
  }
  return true;
}

static bool is_composite(const Shape *shape, const Subscripts *subscripts) {
  bool all_given = true;
  for (size_t k = 0; k < subscripts->count; k++)
    all_given &= subscripts->items[k] != NULL;
  return all_given && shape->rank == 1 && subscripts->count > 1 && shape->axes[0]->parts > 1;
}

// A categorical subscript sizes an array by its number of categories. Any other random one cannot.
static bool check_reach(CompileContext *ctx, const Value *array, const Subscripts *subscripts) {
  const ShapeVariable *variable = array->unresolved.items[0];
  for (size_t k = 0; variable->free && k < subscripts->count && k < variable->rank; k++) {
    const Value *subscript = subscripts->items[k];
    const AxisVariable *axis = &variable->axes[k];
    if (subscript && subscript->kind == VALUE_NUMBERS && !value_known(ctx, subscript) &&
        !subscript->levels && (!axis->dimension || axis->subscript.source))
      return error_false(
          ctx, subscript->span,
          "this subscript is random, so it cannot tell how many values `%s` has: give it a "
          "size, as in `%s[1:2] ~ ...`",
          variable->name, variable->name);
  }
  return true;
}

bool subscripts_constrain(CompileContext *ctx, const Value *array, const Subscripts *subscripts) {
  const Shape *shape = &array->shape;
  if (array->unresolved.count == 0 || is_composite(shape, subscripts)) return true;
  bool informative = shape->rank < subscripts->count || array->unresolved.items[0]->free;
  for (size_t k = 0; k < subscripts->count && !informative; k++) {
    const Value *subscript = subscripts->items[k];
    if (subscript && !shape->axes[k]->labels)
      informative = subscript->kind == VALUE_LABELS ||
                    (subscript->column && shape->axes[k]->kind == DIMENSION_ROWS);
  }
  if (!informative) return true;
  // Subscripts that the labels already answer say nothing new.
  Subscripts asked = *subscripts;
  for (size_t k = 0; k < asked.count && shape->rank == asked.count; k++)
    if (asked.items[k] && asked.items[k]->kind == VALUE_NUMBERS && shape->axes[k]->labels)
      asked.items[k] = NULL;
  AxisConstraint constraints[MAX_RANK];
  return subscript_constraints(ctx, &asked, constraints) &&
         value_constrain(ctx, array, constraints, subscripts->count) &&
         check_reach(ctx, array, subscripts);
}

// One subscript's part in a selection.
typedef struct Pick {
  const Value *value;    // NULL for the whole axis
  const Index *position; // NULL for the whole axis, or if it is random
  size_t first, rank;    // the axes of the result that it runs along
} Pick;

// Records the axis that a loop's variable runs along, and warns if it runs along two that disagree.
static void watch_counter(CompileContext *ctx, const Value *subscript, const Dimension *axis) {
  Counter *counter = subscript->counter;
  if (!counter || axis->kind == DIMENSION_POSITIONS) return;
  const Dimension *seen = counter->along;
  if (!seen || axis->kind == DIMENSION_ROWS) counter->along = axis;
  if (!seen || (seen->kind == DIMENSION_ROWS) == (axis->kind == DIMENSION_ROWS)) return;
  const Dimension *other = seen->kind == DIMENSION_ROWS ? axis : seen;
  if (other->at_row && other->length == counter->along->length &&
      memcmp(other->at_row, ctx->rows->every, other->length * sizeof(Index)) != 0)
    warn(ctx, subscript->span,
         "`%s` counts both rows and values of %s, which are in different orders; to join them by "
         "id, use the subscript %s[%s]",
         value_quote(ctx, subscript), other->name, other->name, value_quote(ctx, subscript));
}

static bool locate_labels(CompileContext *ctx, const char *array, const Dimension *axis,
                          Pick *pick) {
  const Value *labels = as_labels(ctx, pick->value);
  if (!labels) return false;
  if (axis->kind == DIMENSION_ROWS)
    return error_false(ctx, labels->span, "`%s` has one value per row, so it takes no label",
                       array);
  if (!axis->labels)
    return error_false(ctx, labels->span,
                       "`%s` has no labels: its subscript is a position, 1 to %zu", array,
                       axis->length);
  pick->position = labels_locate(ctx, labels, axis, arena_format(ctx->arena, "`%s`", array));
  return pick->position != NULL;
}

static bool locate(CompileContext *ctx, const char *array, const Dimension *axis, Pick *pick) {
  if (pick->value->column) pick->value->column->is_subscript = true;
  if (picks_by_label(pick->value, axis)) return locate_labels(ctx, array, axis, pick);
  const Value *subscript = pick->value = as_numbers(ctx, pick->value);
  if (!subscript) return false;
  if (!axis->takes_positions) {
    const char *example = arena_format(ctx->arena, "%s[\"%s\"]", array, axis->labels[0]);
    if (subscript->column && !subscript->batch)
      example = arena_format(ctx->arena, "%s[group(%s)]", array, value_quote(ctx, subscript));
    else if (axis->name && !axis->parts)
      example = arena_format(ctx->arena, "%s or %s[%s[i]]", example, array, axis->name);
    return error_false(ctx, subscript->span,
                       "`%s` is labelled by %s, so it takes no position: write %s", array,
                       axis->name ? axis->name : "ids", example);
  }
  const double *known = value_known(ctx, subscript);
  if (!known)
    return axis->length >= (subscript->levels ? subscript->levels->length : 2) ||
           error_false(ctx, subscript->span,
                       "`%s` has only %zu value%s for this random subscript to pick%s", array,
                       axis->length, plural(axis->length),
                       subscript->levels ? arena_format(ctx->arena, ", but it has %zu categories",
                                                        subscript->levels->length)
                                         : "");
  if (!check_positions(ctx, subscript, axis->length, array)) return false;
  const size_t length = value_length(subscript);
  Index *position = NEW(ctx->arena, Index, length);
  for (size_t i = 0; i < length; i++)
    position[i] = (Index)known[i] - 1;
  pick->position = position;
  watch_counter(ctx, subscript, axis);
  account_order(ctx, axis);
  return true;
}

// A range over a whole axis keeps that axis, and some of a matrix's columns keep their names.
static Shape picked_shape(const CompileContext *ctx, const Dimension *axis, const Pick *pick) {
  if (!pick->value) return shape_vector(axis);
  const Shape *own = &pick->value->shape;
  if (!pick->position || pick->value->batch || own->rank != 1 ||
      own->axes[0]->kind != DIMENSION_POSITIONS)
    return *own;
  const size_t length = own->axes[0]->length;
  bool increasing = true;
  for (size_t i = 1; i < length; i++)
    increasing &= pick->position[i] > pick->position[i - 1];
  if (increasing && length == axis->length) return shape_vector(axis);
  if (!increasing || axis->kind != DIMENSION_TERMS || length == 1) return *own;
  const char **labels = NEW(ctx->arena, const char *, length);
  for (size_t i = 0; i < length; i++)
    labels[i] = axis->labels[pick->position[i]];
  return shape_vector(dimension_labelled(ctx, DIMENSION_TERMS, NULL, labels, length));
}

// Each subscript adds its axes to the result, but those that are per row share one.
static bool lay_out_picks(CompileContext *ctx, const Shape *shape, Pick *picks,
                          Broadcast *broadcast) {
  const Pick *per_row = NULL;
  for (size_t k = 0; k < shape->rank; k++) {
    Pick *pick = &picks[k];
    const Shape own = picked_shape(ctx, shape->axes[k], pick);
    const bool by_row = pick->value && shape_is_rows(&pick->value->shape);
    pick->rank = own.rank;
    pick->first = by_row && per_row ? per_row->first : broadcast->shape.rank;
    if (!(by_row && per_row) && !shape_append(&broadcast->shape, &own))
      return error_false(ctx, broadcast->span, "an array may have up to %d dimensions", MAX_RANK);
    if (by_row) per_row = pick;
    if (pick->value && pick->value->batch) broadcast->batch = pick->value->batch;
  }
  return context_afford(ctx, broadcast->span,
                        (double)iterations(broadcast->batch) * shape_extent(&broadcast->shape));
}

// For each element of the result, the element of the subscript that it takes.
static Index *broadcast_pick(const CompileContext *ctx, const Pick *pick,
                             const Broadcast *broadcast) {
  const size_t after = pick->first + pick->rank, size = shape_size(&broadcast->shape);
  const Shape own = shape_part(&broadcast->shape, pick->first, pick->rank);
  const Shape inner = shape_part(&broadcast->shape, after, broadcast->shape.rank - after);
  const size_t length = shape_size(&own), run = shape_size(&inner);
  const size_t step = pick->value && pick->value->batch ? length : 0;
  Index *index = NEW(ctx->arena, Index, broadcast_length(broadcast));
  for (size_t e = 0; e < size; e++)
    index[e] = (Index)(e / run % length);
  for (size_t b = 1; b < broadcast->batch; b++)
    for (size_t e = 0; e < size; e++)
      index[b * size + e] = (Index)(b * step) + index[e];
  return index;
}

// stride * (subscript - 1), or NaN out of range, where it would otherwise run into the next row.
static NodeId random_offset(const CompileContext *ctx, NodeId subscript, size_t length,
                            size_t stride, bool guarded) {
  Model *model = ctx->model;
  const NodeId position = build_binary(model, FN_SUBTRACT, subscript, build_number(model, 1));
  if (!guarded) return position;
  double *offsets = NEW(ctx->arena, double, length);
  for (size_t i = 0; i < length; i++)
    offsets[i] = (double)(i * stride);
  return build_select(model, build_constant(model, offsets, length), position);
}

static void combine_picks(const CompileContext *ctx, const Value *array, const Shape *shape,
                          const Pick *picks, Selection *selection) {
  const size_t length = broadcast_length(&selection->broadcast);
  Index *element = NEW(ctx->arena, Index, length);
  size_t stride = 1;
  for (size_t k = shape->rank; k-- > 0; stride *= shape->axes[k]->length) {
    const Pick *pick = &picks[k];
    const Index *index = broadcast_pick(ctx, pick, &selection->broadcast);
    if (pick->value && !pick->position) {
      NodeId offset = random_offset(ctx, pick->value->node, shape->axes[k]->length, stride,
                                    shape->rank > 1 || array->batch);
      offset = build_gather(ctx->model, offset, index, length);
      selection->offset =
          selection->offset ? build_binary(ctx->model, FN_ADD, selection->offset, offset) : offset;
      continue;
    }
    for (size_t e = 0; e < length; e++)
      element[e] += (Index)stride * (pick->position ? pick->position[index[e]] : index[e]);
  }
  for (size_t e = 0; array->batch && e < length; e++)
    element[e] += (Index)(e / (length / array->batch) * stride);
  selection->element = element;
}

bool select_elements(CompileContext *ctx, const Value *array, const Subscripts *subscripts,
                     Selection *selection) {
  const char *name = value_quote(ctx, array);
  Subscripts given = *subscripts;
  Shape shape = array->shape;
  if (is_composite(&shape, &given)) {
    given = (Subscripts){1, {labels_cross(ctx, given.items, given.count, given.span)}, given.span};
    if (!given.items[0]) return false;
  }
  if (given.count == 1 && !given.items[0]) given.count = shape.rank;
  if (given.count == 1 && shape.rank == 0 && given.items[0]->kind == VALUE_NUMBERS)
    shape = shape_vector(dimension_positions(ctx, 1));
  if (given.count != shape.rank)
    return error_false(ctx, given.span, "`%s` has %s, so it takes %s subscript%s", name,
                       shape_describe(ctx, &shape),
                       shape.rank ? arena_format(ctx->arena, "%zu", shape.rank) : "no",
                       shape.rank > 1 ? "s" : "");

  Pick picks[MAX_RANK] = {0};
  for (size_t k = 0; k < shape.rank; k++)
    if ((picks[k].value = given.items[k]) && !locate(ctx, name, shape.axes[k], &picks[k]))
      return false;
  *selection = (Selection){.broadcast = {.batch = array->batch, .span = given.span}};
  if (!lay_out_picks(ctx, &shape, picks, &selection->broadcast)) return false;
  combine_picks(ctx, array, &shape, picks, selection);
  return true;
}
