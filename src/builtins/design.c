// design(), and the scale() and group() that prepare its terms.
#include "src/builtins/builtin.h"

#include "src/builtins/dates.h"
#include "src/values/broadcast.h"
#include "src/values/labelling.h"
#include "src/values/new_rows.h"

#include <math.h>

// Missing values stay missing. They count for nothing, and nor do new rows.
static const Value *standardised(CompileContext *ctx, const Value *x) {
  const double *known = value_known(ctx, x);
  const size_t length = value_length(x);
  double *values = NEW(ctx->arena, double, length);
  const bool *is_new = new_elements(ctx, x);
  double count = 0, mean = 0, squares = 0;
  for (size_t i = 0; i < length; i++) {
    if (is_missing(known[i])) continue;
    values[i] = known[i];
    if (is_new && is_new[i]) continue;
    const double step = known[i] - mean;
    mean += step / ++count;
    squares += step * (known[i] - mean);
  }
  if (!value_complete(ctx, value_constant(ctx, x->span, x->shape, 0, values), true)) return NULL;
  if (!(squares > 0))
    return error_null(ctx, x->span, "`%s` never varies, so it cannot be scaled: leave it out",
                      value_quote(ctx, x));
  for (size_t i = 0; i < length; i++)
    values[i] = is_missing(known[i]) ? known[i] : (known[i] - mean) / sqrt(squares / (count - 1));
  return value_constant(ctx, x->span, x->shape, 0, values);
}

static const Value *as_covariate(CompileContext *ctx, const Value *x, const char *user) {
  if (!(x = as_numbers(ctx, x)) || !value_unbatched(ctx, x)) return NULL;
  if (value_known(ctx, x)) return x;
  return error_null(ctx, x->span,
                    "`%s` is random, but %s takes only data: write its term by hand, as "
                    "in `slope * %s`",
                    value_quote(ctx, x), user, value_quote(ctx, x));
}

static const Value *scale(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Value *x = call->arguments[0];
  if (x->shape.rank != 1)
    return error_null(ctx, x->span, "scale takes a whole column, but `%s` has %s",
                      value_quote(ctx, x), shape_describe(ctx, &x->shape));
  x = as_covariate(ctx, x, "scale");
  return x ? value_at(ctx, standardised(ctx, x), call->span) : NULL;
}

static const Value *group(const Call *call) {
  const Value **values = NEW(call->ctx->arena, const Value *, call->rest.count);
  for (size_t k = 0; k < call->rest.count; k++)
    values[k] = call->rest.items[k].value;
  const Value *labels = labels_cross(call->ctx, values, call->rest.count, call->span);
  return call->arguments[0] ? labels_reorder(call->ctx, labels, call->arguments[0]) : labels;
}

typedef struct Design {
  CompileContext *ctx;
  Broadcast rows;
  LIST(const char *) labels;
  TripletList cells;
  bool scale;
  bool spans_constant; // so that a factor needs a level to be contrasted with
} Design;

static void add_column(Design *design, const char *label, const double *values) {
  for (size_t i = 0; i < broadcast_length(&design->rows); i++)
    if (!values || values[i] != 0)
      PUSH(design->ctx->arena, design->cells,
           (Triplet){(Index)i, (Index)design->labels.count, values ? values[i] : 1});
  PUSH(design->ctx->arena, design->labels, label);
}

static bool add_factor(Design *design, const char *label, const Value *term) {
  CompileContext *ctx = design->ctx;
  if (!(term = broadcast_to(ctx, term, &design->rows)) || !value_complete(ctx, term, true) ||
      !check_levels_fitted(ctx, term))
    return false;
  const Dimension *levels = term->levels;
  const Index first = design->spans_constant;
  if (levels->length == first)
    return error_false(ctx, term->span,
                       "`%s` is %s on every row, so it has no contrast: leave it out",
                       value_quote(ctx, term), levels->labels[0]);
  if (first) account_order(ctx, levels);
  const Index *code = label_codes(ctx, term);
  for (size_t i = 0; i < value_length(term); i++)
    if (code[i] >= first)
      PUSH(ctx->arena, design->cells,
           (Triplet){(Index)i, (Index)design->labels.count + code[i] - first, 1});
  for (size_t level = first; level < levels->length; level++)
    PUSH(ctx->arena, design->labels,
         arena_format(ctx->arena, "%s=%s", label, levels->labels[level]));
  design->spans_constant = true;
  return true;
}

static bool add_term(Design *design, const RestArgument *argument) {
  CompileContext *ctx = design->ctx;
  const Value *term = argument->value;
  const char *label = argument_label(ctx, argument);
  if (term->column && term->column->cells->levels)
    return add_factor(design, label, as_labels(ctx, term));
  const bool stray =
      term->column && term->column->cells->stray_row != SIZE_MAX && !term->is_grouped;
  if (term->kind == VALUE_LABELS && !stray) return add_factor(design, label, term);
  if (!(term = as_covariate(ctx, term, "design"))) return false;
  if (value_is_id(term))
    return error_false(
        ctx, term->span,
        "`%s` holds ids, which would be taken as amounts: for one effect per id, write "
        "group(%s)",
        value_quote(ctx, term), value_quote(ctx, term));
  if (!(term = broadcast_to(ctx, term, &design->rows)) || !value_complete(ctx, term, true))
    return false;
  warn_of_packed_dates(ctx, term);
  if (design->scale && !(term = standardised(ctx, term))) return false;
  add_column(design, label, value_known(ctx, term));
  return true;
}

// Each column of a matrix is a term, such as X.1 or X.depth.
static bool add_matrix(Design *design, const RestArgument *argument) {
  CompileContext *ctx = design->ctx;
  const Value *matrix = as_covariate(ctx, argument->value, "design");
  if (!matrix) return false;
  const Dimension *rows = matrix->shape.axes[0], *columns = matrix->shape.axes[1];
  Index *index = NEW(ctx->arena, Index, rows->length);
  for (size_t j = 0; j < columns->length; j++) {
    for (size_t i = 0; i < rows->length; i++)
      index[i] = (Index)(i * columns->length + j);
    const RestArgument column = {arena_format(ctx->arena, "%s.%s", argument_label(ctx, argument),
                                              dimension_label(ctx, columns, j)),
                                 value_gather(ctx, matrix, index, shape_vector(rows), 0)};
    if (!add_term(design, &column)) return false;
  }
  return true;
}

static bool cross_with(Design *design, const Value *by) {
  CompileContext *ctx = design->ctx;
  by = broadcast_to(ctx, as_labels(ctx, by), &design->rows);
  const size_t width = design->labels.count;
  if (!by || !value_complete(ctx, by, true) || !check_levels_fitted(ctx, by) ||
      !context_afford(ctx, by->span, (double)width * (double)by->levels->length))
    return false;
  const Index *code = label_codes(ctx, by);
  for (size_t e = 0; e < design->cells.count; e++)
    design->cells.items[e].column += code[design->cells.items[e].row] * (Index)width;
  const char **plain = COPY(ctx->arena, const char *, design->labels.items, width);
  design->labels.count = 0;
  for (size_t j = 0; j < width * by->levels->length; j++)
    PUSH(ctx->arena, design->labels,
         arena_format(ctx->arena, "%s,%s", by->levels->labels[j / width], plain[j % width]));
  return true;
}

// Those of the table; or, where the data are arrays, the positions of the first term.
static const Dimension *design_rows(const Call *call) {
  CompileContext *ctx = call->ctx;
  if (ctx->rows) return ctx->rows->dimension;
  for (size_t k = 0; k < call->rest.count; k++)
    if (call->rest.items[k].value->shape.rank > 0) return call->rest.items[k].value->shape.axes[0];
  return error_null(ctx, call->span,
                    "a design needs the rows of a data file, or a term that is a vector");
}

static const Value *design(const Call *call) {
  CompileContext *ctx = call->ctx;
  const Dimension *rows = design_rows(call);
  if (!rows) return NULL;
  Design built = {.ctx = ctx, .rows = {shape_vector(rows), 0, call->span}, .spans_constant = true};
  if (!as_option_flag(ctx, call->arguments[0], &built.spans_constant) ||
      !as_option_flag(ctx, call->arguments[1], &built.scale))
    return NULL;
  if (built.spans_constant) add_column(&built, "intercept", NULL);
  bool valid = true;
  for (size_t k = 0; k < call->rest.count; k++)
    valid &= call->rest.items[k].value->shape.rank == 2 ? add_matrix(&built, &call->rest.items[k])
                                                        : add_term(&built, &call->rest.items[k]);
  if (!valid || !labels_distinct(ctx, call->span, built.labels.items, built.labels.count))
    return NULL;
  if (built.labels.count == 0) return error_null(ctx, call->span, "this design has no column");
  if (call->arguments[2] && !cross_with(&built, call->arguments[2])) return NULL;

  Dimension *terms =
      dimension_labelled(ctx, DIMENSION_TERMS, NULL, built.labels.items, built.labels.count);
  terms->parts = call->arguments[2] ? 2 : 0;
  const Sparse matrix = sparse_from_triplets(ctx->arena, broadcast_length(&built.rows),
                                             terms->length, built.cells.items, built.cells.count);
  Value *value = value_new(ctx, VALUE_DESIGN, call->span);
  value->shape = (Shape){2, {rows, terms}};
  value->design = COPY(ctx->arena, Sparse, &matrix, 1);
  return value;
}

static const Builtin table[] = {
    {"design", design,
     .signature = {{"intercept", "scale", "by"},
                   .named_only = 3,
                   .rest = "terms",
                   .rest_named = true,
                   .rest_optional = true}},
    {"scale", scale, .signature = {{"x"}, .required = 1}},
    {"group", group, .signature = {{"levels"}, .named_only = 1, .rest = "columns"}},
};

void add_design(Arena *arena, BuiltinList *list) {
  builtins_add(arena, list, table, COUNT_OF(table));
}
