// Checks data against the law that they are said to come from.
#include "src/compile/lower/stochastic.h"

#include <math.h>
#include <string.h>

const Value *as_observation(const CompileContext *ctx, const Value *data) {
  if (data->kind != VALUE_LABELS) return data;
  Value *numbers = value_copy(ctx, data);
  numbers->kind = VALUE_NUMBERS;
  numbers->node = build_binary(ctx->model, FN_ADD, data->node, build_number(ctx->model, 1));
  return numbers;
}

bool refuse_datum(CompileContext *ctx, const Relation *relation, const Value *data,
                  const char *rule, size_t element, size_t also) {
  const Symbol *symbol = relation->symbol;
  error_null(ctx, relation->broadcast.span, "`%s` must be %s%s to be %s", symbol->full_name, rule,
             strchr(rule, ',') ? "," : "", relation->law->law->name);
  note_element(ctx, data, element, also);
  return false;
}

bool check_observable(CompileContext *ctx, const Relation *relation) {
  const Value *data = relation->data;
  if (!data) return true;
  const bool stray =
      data->column && data->column->cells->stray_row != SIZE_MAX && !data->is_grouped;
  if (data->kind == VALUE_LABELS && stray) return as_numbers(ctx, data) != NULL;
  if (data->kind == VALUE_LABELS && relation->law->law->kind != LAW_CATEGORICAL &&
      data->levels->length > 0)
    return error_false(
        ctx, relation->broadcast.span,
        "`%s` is text, which only categorical can observe: for 0 and 1, put a test such "
        "as `success = %s == \"%s\"` in the data block, and observe that",
        relation->symbol->name, relation->symbol->name,
        data->levels->labels[data->levels->length - 1]);
  const double *known = value_known(ctx, data);
  size_t first = 0, count = 0;
  for (size_t e = value_length(data); e-- > 0;)
    if (!isfinite(known[e]) && !is_missing(known[e])) first = e, count++;
  return count == 0 || refuse_datum(ctx, relation, data, "a finite number", first, count - 1);
}

static bool check_bound(CompileContext *ctx, const Relation *relation, const Value *data,
                        const Value *bound, bool upper) {
  const double *limit = bound ? value_known(ctx, bound) : NULL, *known = value_known(ctx, data);
  if (!limit) return true;
  const size_t step = value_length(bound) > 1;
  size_t first = 0, count = 0;
  for (size_t e = value_length(data); e-- > 0;)
    if (upper ? known[e] > limit[e * step] : known[e] < limit[e * step]) first = e, count++;
  if (count == 0) return true;
  const char *name = value_quote(ctx, bound), *number = number_text(ctx, limit[first * step]);
  const bool literal = strcmp(name, number) == 0;
  error_null(ctx, relation->broadcast.span, "`%s` must be at %s %s%s%s to be this %s",
             relation->symbol->full_name, upper ? "most" : "least", literal ? "" : "`", name,
             literal ? "" : "`", relation->law->law->name);
  note_element(ctx, data, first, count - 1);
  if (!literal) note_element(ctx, bound, first * step, 0);
  return false;
}

bool check_support(CompileContext *ctx, const Relation *relation, const Value *data,
                   const LawValue *law) {
  if (!data) return true;
  const Distribution *distribution = law->distribution;
  const double *known = value_known(ctx, data);
  size_t first = 0, count = 0;
  for (size_t e = value_length(data); e-- > 0;)
    if (!isnan(known[e]) && !domain_contains(distribution->support, known[e])) first = e, count++;
  if (count > 0)
    return refuse_datum(ctx, relation, data, domain_rule(distribution->support), first, count - 1);
  for (size_t k = 0; k < law->argument_count; k++) {
    const Role role = distribution->parameters[k].role;
    if ((role == ROLE_LOWER_BOUND || role == ROLE_UPPER_BOUND) &&
        !check_bound(ctx, relation, data, law->arguments[k], role == ROLE_UPPER_BOUND))
      return false;
  }
  return check_bound(ctx, relation, data, law->lower, false) &&
         check_bound(ctx, relation, data, law->upper, true);
}

const Value *data_by_element(CompileContext *ctx, const Value *data, const Shape *shape) {
  if (!shape_is_rows(&data->shape) || shape_is_rows(shape) || !shape_is_tied(shape))
    return broadcast_to(ctx, data, &(Broadcast){*shape, 0, data->span});
  const size_t size = shape_size(shape);
  const Index *element = shape_at_row(ctx, shape);
  const double *known = value_known(ctx, data);
  double *values = NEW(ctx->arena, double, size);
  Index *row = NEW(ctx->arena, Index, size);
  for (size_t e = 0; e < size; e++)
    values[e] = missing_cell(ctx->rows, ctx->rows->columns, 0);
  for (size_t i = 0; i < value_length(data); i++) {
    const Index e = element[i];
    if (is_missing(known[i]) || known[i] == values[e]) continue;
    if (!is_missing(values[e])) {
      const char *name = value_quote(ctx, data);
      error_null(ctx, data->span,
                 "`%s` has %s, but two rows give %s different values: observe it with "
                 "noise, under another name",
                 name, shape_describe(ctx, shape), element_name(ctx, name, shape, e));
      note(ctx, row_span(ctx->rows, data->column, i), "this row differs from line %zu",
           row_span(ctx->rows, data->column, row[e]).line);
      return NULL;
    }
    values[e] = known[i], row[e] = (Index)i;
  }
  Value *placed = value_copy(ctx, data);
  placed->shape = *shape;
  placed->node = build_constant(ctx->model, values, size);
  placed->row = row;
  return placed;
}
