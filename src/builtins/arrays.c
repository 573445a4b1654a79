// Functions that make arrays: ranges, c(), rep(), cbind(), rbind() and identity().
#include "src/builtins/builtin.h"

#include "src/builtins/law.h"
#include "src/values/labelling.h"

#include <math.h>

static bool as_count(CompileContext *ctx, const Value *value, size_t *count) {
  double number = 0;
  if (!as_number(ctx, value, &number)) return false;
  if (number < 1 || number != floor(number))
    return error_false(ctx, value->span, "this must be a whole number, 1 or more, not %.15g",
                       number);
  if (!context_afford(ctx, value->span, number)) return false;
  *count = (size_t)number;
  return true;
}

const double *range_end(CompileContext *ctx, const Value *end, size_t batch) {
  end = as_numbers(ctx, end);
  if (!end) return NULL;
  if (!value_known(ctx, end))
    return error_null(ctx, end->span,
                      "`%s` is random, but the ends of a range must be known from the data",
                      value_quote(ctx, end));
  if (shape_size(&end->shape) > 1)
    return error_null(
        ctx, end->span,
        "`%s` has %s, but the end of a range is one number, such as length(%s) or max(%s)",
        value_quote(ctx, end), shape_describe(ctx, &end->shape), value_quote(ctx, end),
        value_quote(ctx, end));
  if (!value_complete(ctx, end, true)) return NULL;
  const double *known = value_known(ctx, end);
  double *ends = NEW(ctx->arena, double, iterations(batch));
  for (size_t b = 0; b < iterations(batch); b++) {
    ends[b] = known[end->batch ? b : 0];
    if (ends[b] != floor(ends[b]))
      return error_null(ctx, end->span, "the ends of a range must be whole numbers, not %.15g",
                        ends[b]);
  }
  return ends;
}

static const Value *range(const Call *call) {
  CompileContext *ctx = call->ctx;
  const size_t batch =
      call->arguments[0]->batch ? call->arguments[0]->batch : call->arguments[1]->batch;
  const double *from = range_end(ctx, call->arguments[0], batch);
  const double *to = range_end(ctx, call->arguments[1], batch);
  if (!from || !to) return NULL;
  Index *lengths = NEW(ctx->arena, Index, iterations(batch));
  double total = 0;
  bool ragged = false;
  for (size_t b = 0; b < iterations(batch); b++) {
    if (to[b] < from[b])
      return error_null(ctx, call->span,
                        "the range %.15g:%.15g is empty, which only a loop's may be", from[b],
                        to[b]);
    total += to[b] - from[b] + 1;
    lengths[b] = (Index)fmin(to[b] - from[b] + 1, MAX_ARRAY_SIZE);
    ragged |= lengths[b] != lengths[0];
  }
  if (!context_afford(ctx, call->span, total)) return NULL;
  if (ragged) {
    ctx->split = lengths;
    return NULL;
  }
  double *values = NEW(ctx->arena, double, (size_t)total);
  for (size_t b = 0; b < iterations(batch); b++)
    for (Index e = 0; e < lengths[0]; e++)
      values[b * lengths[0] + e] = from[b] + e;
  return value_constant(ctx, call->span, shape_vector(dimension_positions(ctx, lengths[0])), batch,
                        values);
}

// Each iteration's parts end to end. Parts with no batch of their own serve every iteration.
static Value *stacked(CompileContext *ctx, const Value *const *parts, size_t count, Span span) {
  NodeId *nodes = NEW(ctx->arena, NodeId, count);
  size_t batch = 0, size = 0;
  bool known = true;
  for (size_t k = 0; k < count; k++) {
    nodes[k] = parts[k]->node;
    size += shape_size(&parts[k]->shape);
    known &= value_known(ctx, parts[k]) != NULL;
    if (parts[k]->batch) batch = parts[k]->batch;
  }
  if (!context_afford(ctx, span, (double)iterations(batch) * (double)size)) return NULL;
  Index *index = NEW(ctx->arena, Index, iterations(batch) * size);
  for (size_t k = 0, start = 0, at = 0; k < count; k++) {
    if (!known && !value_complete(ctx, parts[k], false)) return NULL;
    const size_t own = shape_size(&parts[k]->shape), step = parts[k]->batch ? own : 0;
    for (size_t b = 0; b < iterations(batch); b++)
      for (size_t e = 0; e < own; e++)
        index[b * size + at + e] = (Index)(start + b * step + e);
    start += value_length(parts[k]), at += own;
  }
  const NodeId all = build_concat(ctx->model, nodes, count);
  return value_array(ctx, span, shape_vector(dimension_positions(ctx, size)), batch,
                     build_gather(ctx->model, all, index, iterations(batch) * size));
}

static const Value **numeric_parts(const Call *call) {
  const Value **parts = NEW(call->ctx->arena, const Value *, call->rest.count);
  for (size_t k = 0; k < call->rest.count; k++)
    if (!(parts[k] = as_numbers(call->ctx, call->rest.items[k].value))) return NULL;
  return parts;
}

static const Dimension *part_labels(const Call *call) {
  const size_t count = call->rest.count;
  const char **labels = NEW(call->ctx->arena, const char *, count);
  for (size_t k = 0; k < count; k++)
    labels[k] = argument_label(call->ctx, &call->rest.items[k]);
  if (!labels_distinct(call->ctx, call->span, labels, count)) return NULL;
  return dimension_labelled(call->ctx, DIMENSION_TERMS, NULL, labels, count);
}

static const Value *combine_text(const Call *call) {
  CompileContext *ctx = call->ctx;
  const size_t count = call->rest.count;
  const char **cells = NEW(ctx->arena, const char *, count);
  for (size_t k = 0; k < count; k++)
    if (!as_option_text(ctx, call->rest.items[k].value, &cells[k])) return NULL;
  Index *code = NEW(ctx->arena, Index, count);
  const Dimension *levels = dimension_of_cells(ctx, NULL, cells, count, code);
  const Value *like = value_constant(ctx, call->span, shape_vector(dimension_positions(ctx, count)),
                                     0, NEW(ctx->arena, double, count));
  return labels_from_codes(ctx, like, levels, code);
}

static const Value *combine(const Call *call) {
  const Value *first = call->rest.items[0].value;
  if (first->kind == VALUE_LABELS && !first->levels->name) return combine_text(call);
  const Value **parts = numeric_parts(call);
  Value *result = parts ? stacked(call->ctx, parts, call->rest.count, call->span) : NULL;
  if (!result) return NULL;
  size_t named = 0;
  for (size_t k = 0; k < call->rest.count; k++)
    named += call->rest.items[k].name != NULL;
  if (named == 0) return result;
  if (named < call->rest.count || named < shape_size(&result->shape))
    return error_null(call->ctx, call->span,
                      "to label values with c(), name each single one of them");
  return (result->shape.axes[0] = part_labels(call)) ? result : NULL;
}

// A matrix with one row for each part.
static const Value *bind_rows(const Call *call) {
  CompileContext *ctx = call->ctx;
  const size_t count = call->rest.count;
  const Value **parts = numeric_parts(call);
  Broadcast broadcast = {0};
  if (!parts || !broadcast_of(ctx, parts, count, call->span, &broadcast)) return NULL;
  if (broadcast.shape.rank > 1)
    return error_null(ctx, call->span, "only vectors can be bound to a matrix");
  if (broadcast.shape.rank == 0) broadcast.shape = shape_vector(dimension_positions(ctx, 1));
  bool labelled = true;
  for (size_t k = 0; k < count; k++) {
    labelled &= call->rest.items[k].name || parts[k]->column;
    if (!(parts[k] = broadcast_to(ctx, parts[k], &broadcast))) return NULL;
  }
  const Dimension *axis = labelled ? part_labels(call) : dimension_positions(ctx, count);
  Value *matrix = axis ? stacked(ctx, parts, count, call->span) : NULL;
  if (!matrix) return NULL;
  matrix->shape = (Shape){2, {axis, broadcast.shape.axes[0]}};
  if (!broadcast.batch && shape_is_rows(&broadcast.shape)) {
    Index *row = NEW(ctx->arena, Index, value_length(matrix));
    for (size_t e = 0; e < value_length(matrix); e++)
      row[e] = (Index)(e % broadcast.shape.axes[0]->length);
    matrix->row = row;
    matrix->is_data_matrix = value_known(ctx, matrix) != NULL;
  }
  return matrix;
}

static const Value *bind_columns(const Call *call) {
  return matrix_transpose(call->ctx, bind_rows(call), call->span);
}

static const Value *repeat_each(const Call *call, const Value *x) {
  CompileContext *ctx = call->ctx;
  const Value *times = as_data(ctx, call->arguments[1]);
  if (!times || !value_unbatched(ctx, x) ||
      !check_argument(ctx, times, DOMAIN_COUNT, "times", "rep"))
    return NULL;
  double total = 0;
  for (size_t e = 0; e < value_length(times); e++)
    total += value_known(ctx, times)[e];
  if (value_length(times) != value_length(x) || total == 0)
    return error_null(ctx, times->span, "`times` is one count, or one for each value, not all 0");
  if (!context_afford(ctx, call->span, total)) return NULL;
  IndexList index = {0};
  for (Index e = 0; e < value_length(times); e++)
    for (size_t k = 0; k < (size_t)value_known(ctx, times)[e]; k++)
      PUSH(ctx->arena, index, e);
  const Shape shape = shape_vector(dimension_positions(ctx, index.count));
  return value_at(ctx, value_gather(ctx, x, index.items, shape, 0), call->span);
}

static const Value *repeat(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *x = as_numbers(ctx, call->arguments[0]);
  if (x && shape_size(&call->arguments[1]->shape) > 1) return repeat_each(call, x);
  size_t times = 0;
  if (!x || !as_count(ctx, call->arguments[1], &times) ||
      !context_afford(ctx, call->span, (double)times * (double)value_length(x)))
    return NULL;
  const size_t own = shape_size(&x->shape), size = own * times;
  Index *index = NEW(ctx->arena, Index, iterations(x->batch) * size);
  for (size_t e = 0; e < iterations(x->batch) * size; e++)
    index[e] = (Index)(e / size * own + e % own);
  return value_at(
      ctx, value_gather(ctx, x, index, shape_vector(dimension_positions(ctx, size)), x->batch),
      call->span);
}

static const Value *identity(const Call *call) {
  CompileContext *ctx = call->ctx;
  size_t order = 0;
  if (!as_count(ctx, call->arguments[0], &order) ||
      !context_afford(ctx, call->span, (double)order * (double)order))
    return NULL;
  double *values = NEW(ctx->arena, double, order *order);
  for (size_t i = 0; i < order; i++)
    values[i * order + i] = 1;
  const Dimension *axis = dimension_positions(ctx, order);
  return value_constant(ctx, call->span, (Shape){2, {axis, axis}}, 0, values);
}

static const Builtin table[] = {
    {":", range, .signature = {{"from", "to"}, .required = 2}},
    {"c", combine, .signature = {.rest = "values", .rest_named = true}},
    {"rbind", bind_rows, .signature = {.rest = "rows", .rest_named = true}},
    {"cbind", bind_columns, .signature = {.rest = "columns", .rest_named = true}},
    {"rep", repeat, .signature = {{"x", "times"}, .required = 2}},
    {"identity", identity, .signature = {{"k"}, .required = 1}},
};

void add_arrays(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
