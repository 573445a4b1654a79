// Checks data against the law that they are said to come from.
#include "src/compile/random.h"

#include <math.h>
#include <string.h>

const Value *as_observation(const Pass *pass, const Value *data) {
  if (data->kind != VALUE_LABELS) return data;
  Value *numbers = value_copy(pass, data);
  numbers->kind = VALUE_NUMBERS;
  numbers->node = build_binary(pass->model, FN_ADD, data->node, build_number(pass->model, 1));
  return numbers;
}

bool refuse_datum(Pass *pass, const Draw *draw, const Value *data, const char *rule, size_t element,
                  size_t also) {
  const Symbol *symbol = draw->symbol;
  fail(pass, draw->broadcast.span, "`%s` must be %s%s to be %s", symbol->full_name, rule,
       strchr(rule, ',') ? "," : "", draw->law->law->name);
  note_element(pass, data, element, also);
  return false;
}

bool check_observable(Pass *pass, const Draw *draw) {
  const Value *data = draw->data;
  if (!data) return true;
  const bool stray =
      data->column && data->column->cells->stray_row != SIZE_MAX && !data->is_grouped;
  if (data->kind == VALUE_LABELS && stray) return as_numbers(pass, data) != NULL;
  if (data->kind == VALUE_LABELS && draw->law->law->kind != LAW_CATEGORICAL &&
      data->levels->length > 0)
    return refuse(pass, draw->broadcast.span,
                  "`%s` is text, which only categorical can observe: for 0 and 1, put a test such "
                  "as `success = %s == \"%s\"` in the data block, and observe that",
                  draw->symbol->name, draw->symbol->name,
                  data->levels->labels[data->levels->length - 1]);
  const double *known = value_known(pass, data);
  size_t first = 0, count = 0;
  for (size_t e = value_length(data); e-- > 0;)
    if (!isfinite(known[e]) && !is_missing(known[e])) first = e, count++;
  return count == 0 || refuse_datum(pass, draw, data, "a finite number", first, count - 1);
}

static bool check_bound(Pass *pass, const Draw *draw, const Value *data, const Value *bound,
                        bool upper) {
  const double *limit = bound ? value_known(pass, bound) : NULL, *known = value_known(pass, data);
  if (!limit) return true;
  const size_t step = value_length(bound) > 1;
  size_t first = 0, count = 0;
  for (size_t e = value_length(data); e-- > 0;)
    if (upper ? known[e] > limit[e * step] : known[e] < limit[e * step]) first = e, count++;
  if (count == 0) return true;
  const char *name = value_quote(pass, bound), *number = number_text(pass, limit[first * step]);
  const bool literal = strcmp(name, number) == 0;
  fail(pass, draw->broadcast.span, "`%s` must be at %s %s%s%s to be this %s",
       draw->symbol->full_name, upper ? "most" : "least", literal ? "" : "`", name,
       literal ? "" : "`", draw->law->law->name);
  note_element(pass, data, first, count - 1);
  if (!literal) note_element(pass, bound, first * step, 0);
  return false;
}

bool check_support(Pass *pass, const Draw *draw, const Value *data, const LawValue *law) {
  if (!data) return true;
  const Distribution *distribution = law->distribution;
  const double *known = value_known(pass, data);
  size_t first = 0, count = 0;
  for (size_t e = value_length(data); e-- > 0;)
    if (!isnan(known[e]) && !domain_contains(distribution->support, known[e])) first = e, count++;
  if (count > 0)
    return refuse_datum(pass, draw, data, domain_rule(distribution->support), first, count - 1);
  for (size_t k = 0; k < law->argument_count; k++) {
    const Role role = distribution->parameters[k].role;
    if ((role == ROLE_LOWER_BOUND || role == ROLE_UPPER_BOUND) &&
        !check_bound(pass, draw, data, law->arguments[k], role == ROLE_UPPER_BOUND))
      return false;
  }
  return check_bound(pass, draw, data, law->lower, false) &&
         check_bound(pass, draw, data, law->upper, true);
}

const Value *data_by_element(Pass *pass, const Value *data, const Shape *shape) {
  if (!shape_is_rows(&data->shape) || shape_is_rows(shape) || !shape_is_tied(shape))
    return value_spread(pass, data, &(Broadcast){*shape, 0, data->span});
  const size_t size = shape_size(shape);
  const Index *element = shape_at_row(pass, shape);
  const double *known = value_known(pass, data);
  double *values = NEW(pass->arena, double, size);
  Index *row = NEW(pass->arena, Index, size);
  for (size_t e = 0; e < size; e++)
    values[e] = missing_cell(pass->rows, pass->rows->columns, 0);
  for (size_t i = 0; i < value_length(data); i++) {
    const Index e = element[i];
    if (is_missing(known[i]) || known[i] == values[e]) continue;
    if (!is_missing(values[e])) {
      const char *name = value_quote(pass, data);
      fail(pass, data->span,
           "`%s` has %s, but two rows give %s different values: observe it with "
           "noise, under another name",
           name, shape_describe(pass, shape), element_name(pass, name, shape, e));
      note(pass, row_span(pass->rows, data->column, i), "this row differs from line %zu",
           row_span(pass->rows, data->column, row[e]).line);
      return NULL;
    }
    values[e] = known[i], row[e] = (Index)i;
  }
  Value *placed = value_copy(pass, data);
  placed->shape = *shape;
  placed->node = build_constant(pass->model, values, size);
  placed->row = row;
  return placed;
}
