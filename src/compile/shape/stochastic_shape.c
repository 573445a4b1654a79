// Decides the shape of a random name: by its target, its data, its law, or else its uses.
#include "src/compile/lower/stochastic.h"

static size_t rank_of(Rank rank) {
  return rank == RANK_MATRIX ? 2 : rank == RANK_VECTOR;
}

size_t law_event_rank(const LawValue *law) {
  return law->symmetric ? 2 : law->multivariate ? rank_of(law->multivariate->variate.rank) : 0;
}

size_t law_argument_rank(const LawValue *law, size_t k) {
  return law->multivariate ? rank_of(law->multivariate->parameters[k].rank)
                           : law->kind == LAW_CATEGORICAL;
}

bool law_shape(CompileContext *ctx, const Value *value, Broadcast *broadcast) {
  const LawValue *law = value->law;
  *broadcast = (Broadcast){.span = value->span};
  if (law->structure) {
    broadcast->shape = law->structure->shape;
    return true;
  }
  const Value *repeats[MAX_PARAMETERS + 4] = {law->lower, law->upper, law->above, law->below};
  const Dimension *event = NULL;
  for (size_t k = 0; k < law->argument_count; k++) {
    Value *argument = value_copy(ctx, law->arguments[k]);
    const size_t own = law_argument_rank(law, k), rank = argument->shape.rank;
    if (own > 0 && rank >= own && !(event && event->labels)) event = argument->shape.axes[rank - 1];
    argument->shape.rank = rank > own ? rank - own : 0;
    repeats[k + 4] = argument;
  }
  if (!broadcast_of(ctx, repeats, law->argument_count + 4, value->span, broadcast)) return false;
  if (!law->multivariate) return true;
  // With no order yet, it has no shape at all.
  if (!event || !shape_append(&broadcast->shape, &(Shape){law_event_rank(law), {event, event}}))
    broadcast->shape.rank = 0;
  return true;
}

const Dimension *relabelled(CompileContext *ctx, const Dimension *own, const Dimension *asked) {
  if (!asked || !asked->labels || own->kind != DIMENSION_POSITIONS || own->length != asked->length)
    return own;
  Dimension *labelled = dimension_copy(ctx, asked);
  labelled->takes_positions = true;
  account_order(ctx, labelled);
  return labelled;
}

static Shape shape_by_use(CompileContext *ctx, ShapeVariable *shape_variable, const Shape *own,
                          size_t event_rank) {
  Shape asked = {.rank = shape_variable->rank};
  for (size_t k = 0; k < asked.rank; k++)
    asked.axes[k] = shape_variable->axes[k].dimension;
  if (event_rank == 2 && asked.rank == 1) asked = (Shape){2, {asked.axes[0], asked.axes[0]}};
  shape_variable->free = own->rank == 0;
  const bool repeats = asked.rank > own->rank && (own->rank == 0 || event_rank > 0);
  if (asked.rank != own->rank && !repeats) return *own;

  const size_t lead = asked.rank - own->rank;
  for (size_t k = lead; k < asked.rank; k++) {
    const Dimension *axis = own->axes[k - lead], *use = asked.axes[k];
    // A parameter whose prior is given by row, but which is looked up by group, is one per group.
    const bool by_group = axis->kind == DIMENSION_ROWS && event_rank == 0 && use && use->at_row;
    asked.axes[k] = by_group ? use : relabelled(ctx, axis, use);
    shape_variable->free |= by_group;
  }
  for (size_t k = 0; k < lead; k++)
    if (!asked.axes[k]) return *own;
  if (event_rank == 2 && own->rank == 0 && asked.rank >= 2) {
    // The matrix is square, so a use such as R[1, 2] sizes both of its sides.
    const Dimension **side = &asked.axes[asked.rank - 2];
    side[0] = side[1] = side[side[1]->length > side[0]->length];
    shape_variable->free = false;
  }
  return asked;
}

static bool choose_shape(Compiler *compiler, Relation *relation) {
  CompileContext *ctx = compiler->ctx;
  const Symbol *symbol = relation->symbol;
  const LawValue *law = relation->law->law;
  const Value *data = symbol->data;
  Shape *shape = &relation->broadcast.shape;
  Broadcast own;
  if (law->structure) {
    *shape = law->structure->shape;
  } else if (symbol->declared.rank > 0) {
    *shape = symbol->declared;
  } else if (data) {
    const bool from_column = data->column && shape_is_rows(&data->shape);
    *shape = from_column ? shape_vector(column_unit(ctx, data->column)) : data->shape;
  } else if (law_shape(ctx, relation->law, &own)) {
    *shape = shape_by_use(ctx, symbol->shape_variable, &own.shape, law_event_rank(law));
  } else {
    return false;
  }
  return context_afford(ctx, symbol->span, shape_extent(shape));
}

const Value *lower_whole(Compiler *compiler, Symbol *symbol, const Value *law) {
  CompileContext *ctx = compiler->ctx;
  Relation relation = {symbol, law, .broadcast = {.span = symbol->span}};
  if (!choose_shape(compiler, &relation)) return NULL;
  const Shape *shape = &relation.broadcast.shape;
  const bool open = !symbol->data && !law->law->structure && symbol->declared.rank == 0;
  const Value *drawn = NULL;
  if (open && shape->rank < law_event_rank(law->law)) {
    // The uses are still evaluated, with a stand-in. If one gives a shape, the model is compiled
    // again and this error is dropped.
    error_null(ctx, symbol->span,
               "nothing says how large `%s` is: give it a size, as in `%s[%s] ~ ...`", symbol->name,
               symbol->name, law_event_rank(law->law) == 2 ? "1:3, 1:3" : "1:3");
    drawn = value_number(ctx, symbol->span, 1);
  } else {
    if (symbol->observed && !(relation.data = data_by_element(ctx, symbol->data, shape)))
      return NULL;
    if (symbol->fixed) relation.data = fixed_value(compiler, symbol, shape);
    if (!(drawn = lower_stochastic(compiler, &relation))) return NULL;
    if (symbol->observed)
      symbol->observations = value_known(ctx, as_observation(ctx, relation.data));
  }
  Value *value = value_copy(ctx, drawn);
  if (open) value->unresolved = (Unresolved){1, {symbol->shape_variable}};
  if (shape_is_rows(shape)) value->row = ctx->rows->every;
  return value;
}
