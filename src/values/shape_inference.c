// Merges the uses of a parameter into one shape.
#include "src/values/shape_inference.h"

#include "src/values/broadcast.h"
#include "src/values/look_alikes.h"

#include <math.h>

// Where two uses disagree, the labels of a graph or a design prevail over a column's, those over
// labels typed in the model, and those over positions.
static int precedence(const Dimension *dimension) {
  if (!dimension) return 0;
  if (dimension->kind == DIMENSION_POSITIONS) return 1;
  if (dimension->kind == DIMENSION_LEVELS) return dimension->name ? 3 : 2;
  return 4;
}

static const Dimension *untied(const CompileContext *ctx, const Dimension *dimension) {
  if (!dimension->at_row) return dimension;
  Dimension *copy = dimension_copy(ctx, dimension);
  copy->at_row = NULL;
  return copy;
}

static const Dimension *label_union(const CompileContext *ctx, const Dimension *a,
                                    const Dimension *b) {
  const char **cells = NEW(ctx->arena, const char *, a->length + b->length);
  size_t count = 0;
  for (size_t i = 0; i < a->length; i++)
    cells[count++] = a->labels[i];
  for (size_t i = 0; i < b->length; i++) {
    const Index found = dimension_find(a, b->labels[i]);
    if (found == NO_INDEX || decimals_differ(a->labels[found], b->labels[i]))
      cells[count++] = b->labels[i];
  }
  return count == a->length ? a : dimension_of_cells(ctx, a->name, cells, count, NULL);
}

static void merge_dimension(const CompileContext *ctx, AxisVariable *axis, const Dimension *asked) {
  const Dimension *held = axis->dimension;
  if (asked->kind == DIMENSION_POSITIONS) axis->subscript = (Span){0};
  if (precedence(asked) > precedence(held) ||
      (precedence(held) == 1 && asked->length > held->length)) {
    axis->dimension = asked;
  } else if (precedence(asked) == precedence(held) && held->kind == DIMENSION_LEVELS &&
             asked->labels && held->labels != asked->labels) {
    axis->dimension = label_union(ctx, held, asked);
    if (!dimension_same_name(held, asked)) axis->dimension = untied(ctx, axis->dimension);
  }
}

static void merge_positions(CompileContext *ctx, AxisVariable *axis, const Value *subscript) {
  const Dimension *held = axis->dimension;
  if (precedence(held) > 1) return;
  const double *known = value_known(ctx, subscript);
  const size_t count = value_length(subscript);
  size_t largest = held ? held->length : 0;
  for (size_t i = 0; i < count; i++)
    if (known[i] > (double)largest) largest = (size_t)known[i], axis->subscript = subscript->span;
  while (axis->used.count < largest)
    PUSH(ctx->session->arena, axis->used, false);
  for (size_t i = 0; i < count; i++)
    axis->used.items[(size_t)known[i] - 1] = true;

  Dimension wanted = held ? *held : (Dimension){.takes_positions = true};
  wanted.length = largest;
  if (subscript->column && !subscript->batch && shape_is_rows(&subscript->shape)) {
    axis->several_columns |= wanted.name && wanted.name != subscript->column->cells->name;
    if (!wanted.name) {
      Index *at_row = NEW(ctx->arena, Index, count);
      for (size_t i = 0; i < count; i++)
        at_row[i] = (Index)known[i] - 1;
      wanted.name = subscript->column->cells->name;
      dimension_tie(ctx, &wanted, at_row);
    }
  }
  if (axis->several_columns) wanted.at_row = NULL;
  if (!held || wanted.length != held->length || wanted.at_row != held->at_row)
    axis->dimension = dimension_copy(ctx, &wanted);
}

static bool is_composite(const Dimension *dimension) {
  return dimension && dimension->parts > 1;
}

bool shape_constrain(CompileContext *ctx, ShapeVariable *variable,
                     const AxisConstraint *constraints, size_t rank) {
  // One axis whose labels have several parts also answers several subscripts.
  const bool held_composite = variable->rank == 1 && is_composite(variable->axes[0].dimension);
  const bool asked_composite = rank == 1 && is_composite(constraints[0].dimension);
  if (rank < variable->rank ? !asked_composite : rank > 1 && held_composite) return false;
  bool changed = rank != variable->rank;
  if (changed)
    *variable = (ShapeVariable){.name = variable->name, .rank = rank, .free = variable->free};
  for (size_t k = 0; k < rank; k++) {
    AxisVariable *axis = &variable->axes[k];
    const Dimension *before = axis->dimension;
    if (constraints[k].dimension) merge_dimension(ctx, axis, constraints[k].dimension);
    if (constraints[k].positions) merge_positions(ctx, axis, constraints[k].positions);
    changed |= axis->dimension != before;
  }
  return changed;
}

bool shape_solution(const ShapeVariable *variable, Shape *shape) {
  *shape = (Shape){0};
  for (size_t k = 0; k < variable->rank; k++)
    if (!(shape->axes[k] = variable->axes[k].dimension)) return false;
  shape->rank = variable->rank;
  return variable->rank > 0;
}

bool shape_check_gaps(CompileContext *ctx, const ShapeVariable *variable) {
  if (ctx->rows && ctx->rows->new_path) return true; // a new group may have any number
  for (size_t k = 0; k < variable->rank; k++) {
    const AxisVariable *axis = &variable->axes[k];
    if (precedence(axis->dimension) != 1 || !axis->subscript.source) continue;
    size_t unused = 0, first = 0;
    for (size_t i = axis->used.count; i-- > 0;)
      if (!axis->used.items[i]) unused++, first = i;
    if (unused == 0) continue;
    const char *subscript = quote(ctx, axis->subscript);
    const bool literal = axis->used.count - unused == 1 || (*subscript >= '0' && *subscript <= '9');
    return error_false(
        ctx, axis->subscript,
        "as a position, this gives `%s` %zu values, of which %zu %s never used (the first "
        "is number %zu): %s",
        variable->name, axis->used.count, unused, unused == 1 ? "is" : "are", first + 1,
        literal ? "number them from 1, without gaps"
                : arena_format(ctx->arena, "for one value per group, write %s[group(%s)]",
                               variable->name, subscript));
  }
  return true;
}

static bool refuse_ambiguity(CompileContext *ctx, const Value *value,
                             const AxisConstraint *constraint) {
  const char *names[MAX_UNRESOLVED];
  for (size_t k = 0; k < value->unresolved.count; k++)
    names[k] = value->unresolved.items[k]->name;
  const char *size = "1:n";
  if (constraint->dimension)
    size = constraint->dimension->name
               ? constraint->dimension->name
               : arena_format(ctx->arena, "1:%zu", constraint->dimension->length);
  else if (constraint->positions && constraint->positions->column)
    size = constraint->positions->column->cells->name;
  return error_false(
      ctx, value->span,
      "`%s` needs several values here, but it is made of %s, which have one each: say "
      "which varies, as in `%s[%s] ~ ...`",
      value_quote(ctx, value), listing(ctx, names, value->unresolved.count),
      names[value->unresolved.count - 1], size);
}

bool value_constrain(CompileContext *ctx, const Value *value, const AxisConstraint *constraints,
                     size_t rank) {
  if (value->unresolved.count == 0) return true;
  if (value->unresolved.count > 1) return refuse_ambiguity(ctx, value, constraints);
  if (!shape_constrain(ctx, value->unresolved.items[0], constraints, rank)) return true;
  ctx->stale = true;
  return false;
}

const Value *value_conform(CompileContext *ctx, const Value *value, const Shape *shape, Span user) {
  value = as_numbers(ctx, value);
  if (!value) return NULL;
  AxisConstraint constraints[MAX_RANK] = {0};
  bool informative = value->shape.rank < shape->rank;
  for (size_t k = 0; k < shape->rank; k++) {
    constraints[k].dimension = shape->axes[k];
    informative |= k < value->shape.rank && shape->axes[k]->labels && !value->shape.axes[k]->labels;
  }
  informative |= value->unresolved.count == 1 && value->unresolved.items[0]->free;
  if (informative && shape->rank > 0 && !value_constrain(ctx, value, constraints, shape->rank))
    return NULL;
  return broadcast_to(ctx, value, &(Broadcast){*shape, value->batch, user});
}

void unresolved_merge(Unresolved *unresolved, const Unresolved *more) {
  for (size_t k = 0; k < more->count; k++) {
    size_t at = 0;
    while (at < unresolved->count && unresolved->items[at] != more->items[k])
      at++;
    if (at < unresolved->count) continue;
    if (unresolved->count < MAX_UNRESOLVED) unresolved->count++;
    unresolved->items[unresolved->count - 1] = more->items[k];
  }
}
