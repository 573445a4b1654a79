// Makes values, and checks that they are of the kind that a use needs.
#include "src/values/value.h"

#include "src/values/new_rows.h"

#include <math.h>
#include <string.h>

Value *value_copy(const CompileContext *ctx, const Value *value) {
  return COPY(ctx->arena, Value, value, 1);
}

Value *value_new(const CompileContext *ctx, ValueKind kind, Span span) {
  return value_copy(ctx, &(Value){.kind = kind, .span = span});
}

Value *value_array(const CompileContext *ctx, Span span, Shape shape, size_t batch, NodeId node) {
  return value_copy(ctx, &(Value){.span = span, .shape = shape, .batch = batch, .node = node});
}

Value *value_constant(const CompileContext *ctx, Span span, Shape shape, size_t batch,
                      const double *values) {
  const NodeId node = build_constant(ctx->model, values, iterations(batch) * shape_size(&shape));
  Value *value = value_array(ctx, span, shape, batch, node);
  if (!batch && shape_is_rows(&shape)) value->row = ctx->rows->every;
  return value;
}

Value *value_number(const CompileContext *ctx, Span span, double number) {
  return value_constant(ctx, span, (Shape){0}, 0, &number);
}

const Value *value_text(const CompileContext *ctx, Span span, const char *text) {
  Value *value = value_number(ctx, span, 0);
  value->kind = VALUE_LABELS;
  value->levels = dimension_of_cells(ctx, NULL, &text, 1, NULL);
  return value;
}

const Value *value_column(const CompileContext *ctx, Span span, DataColumn *column) {
  const Rows *rows = ctx->rows;
  const Column *cells = column->cells;
  const Dimension *levels = cells->number ? NULL : column_levels(ctx, column);
  double *values = NEW(ctx->arena, double, rows->table.row_count);
  for (size_t i = 0; i < rows->table.row_count; i++) {
    const double cell = cells->number    ? cells->number[i]
                        : cells->text[i] ? (double)column->code[i]
                                         : NAN;
    const bool absent = column->absent && i >= rows->fitted_count;
    values[i] = isnan(cell) || absent ? missing_cell(rows, column, i) : cell;
  }
  Value *value = value_constant(ctx, span, shape_vector(rows->dimension), 0, values);
  value->kind = levels ? VALUE_LABELS : VALUE_NUMBERS;
  value->levels = levels;
  value->column = column;
  column->is_used = true;
  return value;
}

const Value *value_at(const CompileContext *ctx, const Value *value, Span span) {
  if (!value) return NULL;
  Value *moved = value_copy(ctx, value);
  moved->span = span;
  return moved;
}

Value *value_gather(const CompileContext *ctx, const Value *value, const Index *index, Shape shape,
                    size_t batch) {
  Value *result = value_array(ctx, value->span, shape, batch, NO_NODE);
  const size_t length = value_length(result);
  result->node = build_gather(ctx->model, value->node, index, length);
  result->kind = value->kind;
  result->levels = value->levels;
  result->column = value->column;
  result->is_test = value->is_test;
  if (value->row) {
    Index *row = NEW(ctx->arena, Index, length);
    for (size_t i = 0; i < length; i++)
      row[i] = value->row[index[i]];
    result->row = row;
  }
  return result;
}

static const char *const kind_names[] = {
    [VALUE_NUMBERS] = "numeric",    [VALUE_LABELS] = "text",     [VALUE_DESIGN] = "a design matrix",
    [VALUE_POINTS] = "coordinates", [VALUE_GRAPH] = "a graph",   [VALUE_STRUCTURE] = "a structure",
    [VALUE_LAW] = "a distribution", [VALUE_ABSENT] = "left out", [VALUE_MESH] = "a mesh"};

const char *value_kind_name(const Value *value) {
  const bool numeric_groups = value->kind == VALUE_LABELS && value->levels->name &&
                              (!value->column || value->column->cells->number);
  return numeric_groups ? "a set of groups" : kind_names[value->kind];
}

const Value *as_kind(CompileContext *ctx, const Value *value, ValueKind kind) {
  static const char *const examples[] = {
      [VALUE_LABELS] = "text, in quotes",
      [VALUE_POINTS] = "coordinates, from coords(x, y)",
      [VALUE_GRAPH] = "a graph, such as graph(\"edges.csv\", id)",
      [VALUE_MESH] = "a mesh, such as mesh(S, spacing = 10)",
      [VALUE_STRUCTURE] = "a structure, such as car(W, rho) or iid(site)",
      [VALUE_LAW] = "a distribution, such as normal(0, 1)"};
  if (!value || value->kind == kind) return value;
  return error_null(ctx, value->span, "`%s` is %s, but this must be %s", value_quote(ctx, value),
                    value_kind_name(value), examples[kind]);
}

static const Value *design_in_full(CompileContext *ctx, const Value *value) {
  if (!context_afford(ctx, value->span, shape_extent(&value->shape))) return NULL;
  const Pattern *pattern = &value->design->pattern;
  double *cells = NEW(ctx->arena, double, pattern->rows * pattern->columns);
  for (size_t i = 0; i < pattern->rows; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++)
      cells[i * pattern->columns + pattern->column[e]] = value->design->value[e];
  Value *full = value_constant(ctx, value->span, value->shape, 0, cells);
  full->is_data_matrix = true;
  return full;
}

static const Value *refuse_unlike_date(CompileContext *ctx, const DataColumn *column, size_t row) {
  const char *const *text = column->cells->text, *const *fitted = text;
  while (!*fitted)
    fitted++;
  return error_null(
      ctx, row_span(ctx->rows, column, row),
      "`%s` is \"%s\" here, but the model was fitted to dates such as %s: write it in the same way",
      column->cells->name, text[row], *fitted);
}

static const Value *refuse_text(CompileContext *ctx, const Value *value) {
  const DataColumn *column = value->column;
  const char *name = value_quote(ctx, value);
  if (column && column->cells->stray_row != SIZE_MAX) {
    const size_t row = column->cells->stray_row;
    if (column->cells->is_date && row >= ctx->rows->fitted_count)
      return refuse_unlike_date(ctx, column, row);
    error_null(ctx, value->span, "`%s` should be numeric, but a word stands among its numbers",
               name);
    note(ctx, row_span(ctx->rows, column, row),
         "%s is \"%s\" here%s: correct it, or leave the cell empty if it is missing; if these are "
         "labels, write group(%s)",
         column->cells->name, column->cells->text[row], row_id(ctx, row), name);
    return NULL;
  }
  if (!value->levels->name || value->levels->length == 0)
    return error_null(ctx, value->span, "`%s` is text, but a number is needed here", name);
  return error_null(
      ctx, value->span,
      "`%s` is %s, but a number is needed here: use it as a subscript (b[%s]), in design(), "
      "or in a test (%s == \"%s\")",
      name, value_kind_name(value), name, name, value->levels->labels[0]);
}

const Value *as_numbers(CompileContext *ctx, const Value *value) {
  if (!value || value->kind == VALUE_NUMBERS) return value;
  if (value->kind == VALUE_DESIGN) return design_in_full(ctx, value);
  if (value->kind == VALUE_LABELS) return refuse_text(ctx, value);
  const char *remedy =
      value->kind == VALUE_LAW ? ": a random name is defined with `~`, as in `a ~ normal(0, 1)`"
      : value->kind == VALUE_STRUCTURE ? ": draw a field from it, as in `phi ~ gmrf(structure, sd)`"
                                       : "";
  return error_null(ctx, value->span, "`%s` is %s, but a number is needed here%s",
                    value_quote(ctx, value), value_kind_name(value), remedy);
}

bool value_unbatched(CompileContext *ctx, const Value *value) {
  if (value->batch) context_split_all(ctx, value->batch);
  return !value->batch;
}

const Value *as_data(CompileContext *ctx, const Value *value) {
  value = as_numbers(ctx, value);
  if (!value) return NULL;
  if (!value_known(ctx, value))
    return error_null(ctx, value->span, "`%s` is random, but this must be known from the data",
                      value_quote(ctx, value));
  return value_unbatched(ctx, value) && value_complete(ctx, value, true) ? value : NULL;
}

bool as_number(CompileContext *ctx, const Value *value, double *number) {
  value = as_data(ctx, value);
  if (!value) return false;
  *number = value_known(ctx, value)[0];
  return value_length(value) == 1 ||
         error_false(ctx, value->span, "`%s` has %s, but this must be a single number",
                     value_quote(ctx, value), shape_describe(ctx, &value->shape));
}

bool as_option_flag(CompileContext *ctx, const Value *value, bool *flag) {
  if (!value) return true;
  const bool single = value->kind == VALUE_NUMBERS && value_length(value) == 1;
  const double *known = single ? value_known(ctx, value) : NULL;
  if (!known || (*known != 0 && *known != 1))
    return error_false(ctx, value->span, "this must be `true` or `false`");
  *flag = *known == 1;
  return true;
}

bool as_option_text(CompileContext *ctx, const Value *value, const char **text) {
  if (!value) return true;
  if (value->kind != VALUE_LABELS || value_length(value) != 1)
    return error_false(ctx, value->span, "this must be a piece of text, in quotes");
  if (!value_complete(ctx, value, true)) return false;
  *text = value->levels->labels[(size_t)value_known(ctx, value)[0]];
  return true;
}

const char *number_text(const CompileContext *ctx, double x) {
  if (isnan(x)) return is_missing(x) ? "missing" : "undefined";
  if (isinf(x)) return x > 0 ? "infinite" : "minus infinity";
  return arena_format(ctx->arena, "%.15g", x);
}

static const char *and_others(const CompileContext *ctx, size_t also, const char *noun) {
  if (also == 0) return "";
  return arena_format(ctx->arena, "; %zu more %s%s like it", also, noun,
                      also == 1 ? " is" : "s are");
}

void note_element(CompileContext *ctx, const Value *value, size_t element, size_t also) {
  const char *name = value->column ? value->column->cells->name : value_quote(ctx, value);
  const char *text = number_text(ctx, value_known(ctx, value)[element]);
  if (value->row) {
    const size_t row = value->row[element];
    if (value->column && value->column->cells->text[row]) text = value->column->cells->text[row];
    const char *id = value->column && value->column == ctx->rows->id ? "" : row_id(ctx, row);
    note(ctx, row_span(ctx->rows, value->column, row), "%s is %s here%s%s", name, text, id,
         and_others(ctx, also, "row"));
  } else if (value->shape.rank > 0 && !value->batch) {
    note(ctx, (Span){0}, "%s is %s at [%s]%s", name, text,
         shape_element_label(ctx, &value->shape, element), and_others(ctx, also, "value"));
  } else if (strcmp(name, text) != 0) {
    note(ctx, (Span){0}, "%s is %s%s", name, text, value->batch ? " in one round of the loop" : "");
  }
}

static bool refuse_missing_element(CompileContext *ctx, const Value *value, size_t position) {
  if (position == NO_INDEX)
    return error_false(ctx, value->span, "`%s` has elements that no statement defines",
                       value_quote(ctx, value));
  const NamedArray *array = &ctx->session->arrays.items[position];
  error_null(ctx, value->span, "this needs an element of `%s` that is NA in the data", array->name);
  note(ctx, array->span, "fill it in, or give `%s` a distribution in the model", array->name);
  return false;
}

static bool refuse_missing(CompileContext *ctx, const Value *value, double cell) {
  size_t row = 0, count = 0;
  const DataColumn *column = missing_origin(ctx->rows, cell, &row);
  if (!column) return refuse_missing_element(ctx, value, row);
  const Column *cells = column->cells;
  if (row >= ctx->rows->fitted_count) {
    if (column->absent) return refuse_absent(ctx, value->span, column);
    return error_false(
        ctx, row_span(ctx->rows, column, row),
        "`%s` is missing here%s, but the model needs it: fill it in, or drop the row", cells->name,
        row_id(ctx, row));
  }
  for (size_t i = 0; i < ctx->rows->table.row_count; i++)
    count += cells->number ? isnan(cells->number[i]) != 0 : !cells->text[i];
  const bool can_model = cells->number && value->kind == VALUE_NUMBERS;
  error_null(ctx, value->span, "`%s` is missing in %zu row%s, but only a response may be",
             cells->name, count, plural(count));
  note(ctx, row_span(ctx->rows, column, row),
       "%s is missing here%s: fill it in, or drop such rows with keep(!is_missing(%s))%s",
       cells->name, row_id(ctx, row), cells->name,
       can_model ? arena_format(ctx->arena,
                                ", or model it, as in `%s ~ normal(m, s)`, and use it outside "
                                "design() and the data block",
                                cells->name)
                 : "");
  return false;
}

bool value_complete(CompileContext *ctx, const Value *value, bool finite) {
  const double *known = value_known(ctx, value);
  size_t first = 0, count = 0;
  for (size_t i = known ? value_length(value) : 0; i-- > 0;)
    if (isnan(known[i]) || (finite && isinf(known[i]))) first = i, count++;
  if (count == 0) return true;
  if (is_missing(known[first])) return refuse_missing(ctx, value, known[first]);
  error_null(ctx, value->span,
             "`%s` must be a finite number; look for a log, a root or a division "
             "that meets zero or less",
             value_quote(ctx, value));
  note_element(ctx, value, first, count - 1);
  return false;
}
