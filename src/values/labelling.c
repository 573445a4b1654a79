// Turns values into labels, crosses them, and finds them in a dimension.
#include "src/values/labelling.h"

#include "src/text/suggest.h"
#include "src/values/broadcast.h"
#include "src/values/look_alikes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

Index *label_codes(const CompileContext *ctx, const Value *labels) {
  const double *known = value_known(ctx, labels);
  const size_t length = value_length(labels);
  Index *code = NEW(ctx->arena, Index, length);
  for (size_t i = 0; i < length; i++)
    code[i] = isnan(known[i]) ? NO_INDEX : (Index)known[i];
  return code;
}

const Value *labels_from_codes(const CompileContext *ctx, const Value *like,
                               const Dimension *levels, const Index *code) {
  const size_t length = value_length(like);
  double *values = COPY(ctx->arena, double, value_known(ctx, like), length);
  for (size_t i = 0; i < length; i++)
    if (!isnan(values[i])) values[i] = code[i];
  Value *labels = value_constant(ctx, like->span, like->shape, like->batch, values);
  labels->kind = VALUE_LABELS;
  labels->levels = levels;
  labels->column = like->column;
  labels->row = like->row;
  return labels;
}

static bool covers_rows(const Value *value) {
  return !value->batch && shape_is_rows(&value->shape);
}

// As numbers or as text, a column that the new rows lack is missing; as groups, it may not be.
static const Value *with_own_levels(const CompileContext *ctx, const Value *value) {
  const size_t length = value_length(value);
  const Dimension *levels = column_levels(ctx, value->column);
  double *codes = COPY(ctx->arena, double, value_known(ctx, value), length);
  for (size_t i = 0; i < length; i++)
    if (value->column->code[value->row[i]] != NO_INDEX)
      codes[i] = value->column->code[value->row[i]];
  Value *labels = value_copy(ctx, value);
  labels->kind = VALUE_LABELS;
  labels->levels = levels;
  labels->node = build_constant(ctx->model, codes, length);
  return labels;
}

const Value *as_labels(CompileContext *ctx, const Value *value) {
  if (value && value->column && value->column->own_levels && value->row && value_known(ctx, value))
    return with_own_levels(ctx, value);
  if (!value || value->kind == VALUE_LABELS) return value;
  value = as_numbers(ctx, value);
  if (!value) return NULL;
  const double *known = value_known(ctx, value);
  if (!known)
    return error_null(ctx, value->span, "`%s` is random, but groups must be known from the data",
                      value_quote(ctx, value));
  const size_t length = value_length(value);
  Index *code = NEW(ctx->arena, Index, length);
  if (value->column) {
    const Dimension *levels = column_levels(ctx, value->column);
    for (size_t i = 0; i < length; i++)
      code[i] = value->column->code[value->row[i]];
    return labels_from_codes(ctx, value, levels, code);
  }
  const char **cells = NEW(ctx->arena, const char *, length);
  for (size_t i = 0; i < length; i++)
    if (!isnan(known[i])) cells[i] = arena_format(ctx->arena, "%.15g", known[i] + 0.0);
  Dimension *levels = dimension_of_cells(ctx, value_quote(ctx, value), cells, length, code);
  if (covers_rows(value)) dimension_tie(ctx, levels, code);
  return labels_from_codes(ctx, value, levels, code);
}

static int compare_pairs(const void *left, const void *right) {
  const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
  return (a > b) - (a < b);
}

// Both have one shape, and nothing missing.
static const Value *cross_two(CompileContext *ctx, const Value *a, const Value *b) {
  const size_t length = value_length(a);
  Index *code = label_codes(ctx, a);
  const Index *second = label_codes(ctx, b);
  uint64_t *pairs = NEW(ctx->arena, uint64_t, length);
  for (size_t i = 0; i < length; i++)
    pairs[i] = (uint64_t)code[i] << 32 | second[i];
  uint64_t *distinct = COPY(ctx->arena, uint64_t, pairs, length);
  qsort(distinct, length, sizeof *distinct, compare_pairs);

  size_t count = 0;
  const char **labels = NEW(ctx->arena, const char *, length);
  for (size_t i = 0; i < length; i++) {
    if (count > 0 && distinct[count - 1] == distinct[i]) continue;
    labels[count] = arena_format(ctx->arena, "%s,%s", a->levels->labels[distinct[i] >> 32],
                                 b->levels->labels[(uint32_t)distinct[i]]);
    distinct[count++] = distinct[i];
  }
  for (size_t i = 0; i < length; i++)
    code[i] =
        (Index)((uint64_t *)bsearch(&pairs[i], distinct, count, sizeof *distinct, compare_pairs) -
                distinct);

  const bool named = a->levels->name && b->levels->name;
  const char *name =
      named ? arena_format(ctx->arena, "%s,%s", a->levels->name, b->levels->name) : NULL;
  Dimension *levels = dimension_labelled(ctx, DIMENSION_LEVELS, name, labels, count);
  levels->parts = iterations(a->levels->parts) + iterations(b->levels->parts);
  if (covers_rows(a)) dimension_tie(ctx, levels, code);
  Value *like = value_copy(ctx, a);
  like->column = NULL;
  return labels_from_codes(ctx, like, levels, code);
}

const Value *labels_cross(CompileContext *ctx, const Value *const *values, size_t count,
                          Span span) {
  const Value **labels = NEW(ctx->arena, const Value *, count);
  for (size_t k = 0; k < count; k++) {
    labels[k] = as_labels(ctx, values[k]);
    if (!labels[k] || (count > 1 && !value_complete(ctx, labels[k], true))) return NULL;
  }
  Broadcast broadcast = {0};
  if (!broadcast_of(ctx, labels, count, span, &broadcast)) return NULL;
  const Value *crossed = broadcast_to(ctx, labels[0], &broadcast);
  for (size_t k = 1; k < count && crossed; k++) {
    const Value *next = broadcast_to(ctx, labels[k], &broadcast);
    crossed = next ? cross_two(ctx, crossed, next) : NULL;
  }
  if (!crossed) return NULL;
  Value *result = value_copy(ctx, crossed);
  result->span = span;
  result->is_grouped = true;
  return result;
}

const Value *labels_reorder(CompileContext *ctx, const Value *labels, const Value *stated) {
  if (!labels || !(stated = as_labels(ctx, stated)) || !value_unbatched(ctx, stated) ||
      !value_complete(ctx, stated, true))
    return NULL;
  const size_t count = value_length(stated);
  if (count != stated->levels->length)
    return error_null(ctx, stated->span, "`levels` must list each level once");
  const Index *order = label_codes(ctx, stated);
  const char **names = NEW(ctx->arena, const char *, count);
  for (size_t k = 0; k < count; k++)
    names[k] = stated->levels->labels[order[k]];
  Dimension *levels = dimension_ordered(ctx, labels->levels->name, names, count);
  const char *unlisted = dimension_surplus(ctx, labels->levels, levels);
  if (unlisted)
    return error_null(
        ctx, stated->span,
        "`levels` lacks %s, which the data have: add it, or drop its rows with keep()", unlisted);
  const Index *position = dimension_translate(ctx, labels->levels, levels);
  Index *code = label_codes(ctx, labels);
  for (size_t i = 0; i < value_length(labels); i++)
    if (code[i] != NO_INDEX) code[i] = position[code[i]];
  if (covers_rows(labels)) dimension_tie(ctx, levels, code);
  Value *ordered = value_copy(ctx, labels_from_codes(ctx, labels, levels, code));
  ordered->is_grouped = true;
  return ordered;
}

bool value_is_id(const Value *value) {
  if (!value->column) return false;
  value->column->used_as_other |= !value->column->nodes;
  return value->column->nodes != NULL;
}

const Dimension *labels_dimension(const Value *labels) {
  return value_is_id(labels) ? labels->column->nodes : labels->levels;
}

void declare_ids(CompileContext *ctx, const Value *ids, const Dimension *nodes) {
  DataColumn *column = ids->column;
  if (!column || !covers_rows(ids)) return;
  if (!ctx->rows->id) ctx->rows->id = column;
  if (column->nodes && (column->nodes->graph || !nodes->graph)) return;
  ctx->stale |= column->used_as_other;
  column->used_as_other = false;
  column->nodes = nodes;
}

static void refuse_label(CompileContext *ctx, const Value *labels, const char *label,
                         const Dimension *dimension, const char *owner) {
  Suggestion suggestion = {.typed = label};
  for (size_t i = 0; i < dimension->length; i++)
    suggestion_offer(&suggestion, dimension->labels[i]);
  if (suggestion.best && !dimension->sorted.number)
    error_null(ctx, labels->span, "%s has no \"%s\"; did you mean \"%s\"?", owner, label,
               suggestion.best);
  else
    error_null(ctx, labels->span, "%s has no \"%s\": its labels are %s", owner, label,
               listing(ctx, dimension->labels, dimension->length));
}

static void refuse_labels(CompileContext *ctx, const Value *labels, const Index *position,
                          const Dimension *dimension, const char *owner) {
  const Index *code = label_codes(ctx, labels);
  bool *listed = NEW(ctx->arena, bool, labels->levels->length);
  const char **unmatched = NEW(ctx->arena, const char *, labels->levels->length);
  size_t first = 0, count = 0;
  for (size_t i = 0; i < value_length(labels); i++) {
    if (position[i] != NO_INDEX || listed[code[i]]) continue;
    if (count == 0) first = i;
    listed[code[i]] = true;
    unmatched[count++] = labels->levels->labels[code[i]];
  }
  if (!labels->row) {
    refuse_label(ctx, labels, unmatched[0], dimension, owner);
    return;
  }
  error_null(ctx, labels->span, "`%s` has %zu id%s that %s lacks: %s", value_quote(ctx, labels),
             count, plural(count), owner, listing(ctx, unmatched, count));
  note(ctx, row_span(ctx->rows, labels->column, labels->row[first]),
       "%s is here: correct the id, or drop the row%s", unmatched[0],
       labels->row[first] < ctx->rows->fitted_count ? " with keep()" : "");
  const char *unused = dimension_surplus(ctx, dimension, labels->levels);
  if (unused && !ctx->rows->new_path)
    note(ctx, (Span){0}, "%s has ids that the data lack: %s", owner, unused);
}

Index *labels_locate(CompileContext *ctx, const Value *labels, const Dimension *dimension,
                     const char *owner) {
  if (!value_complete(ctx, labels, true)) return NULL;
  const Dimension *levels = labels->levels;
  const size_t length = value_length(labels);
  // Few elements are looked up one by one, and many by way of their levels.
  const Index *map = length >= levels->length ? dimension_translate(ctx, levels, dimension) : NULL;
  if (map && !check_pooled_ids(ctx, labels->span, levels->labels, map, levels->length, owner))
    return NULL;
  Index *position = label_codes(ctx, labels);
  bool found = true;
  for (size_t i = 0; i < length; i++) {
    position[i] = map ? map[position[i]] : dimension_find(dimension, levels->labels[position[i]]);
    found &= position[i] != NO_INDEX;
  }
  if (!found) refuse_labels(ctx, labels, position, dimension, owner);
  return found ? position : NULL;
}
