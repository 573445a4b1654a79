// Turns values into labels, crosses them, and finds them in a dimension.
#include "src/values/labelling.h"

#include "src/text/suggest.h"
#include "src/values/align.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

Index *label_codes(const Pass *pass, const Value *labels) {
  const double *known = value_known(pass, labels);
  const size_t length = value_length(labels);
  Index *code = NEW(pass->arena, Index, length);
  for (size_t i = 0; i < length; i++)
    code[i] = isnan(known[i]) ? NO_INDEX : (Index)known[i];
  return code;
}

const Value *labels_from_codes(const Pass *pass, const Value *like, const Dimension *levels,
                               const Index *code) {
  const size_t length = value_length(like);
  double *values = COPY(pass->arena, double, value_known(pass, like), length);
  for (size_t i = 0; i < length; i++)
    if (!isnan(values[i])) values[i] = code[i];
  Value *labels = value_constant(pass, like->span, like->shape, like->batch, values);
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
static const Value *with_own_levels(const Pass *pass, const Value *value) {
  const size_t length = value_length(value);
  const Dimension *levels = column_levels(pass, value->column);
  double *codes = COPY(pass->arena, double, value_known(pass, value), length);
  for (size_t i = 0; i < length; i++)
    if (value->column->code[value->row[i]] != NO_INDEX)
      codes[i] = value->column->code[value->row[i]];
  Value *labels = value_copy(pass, value);
  labels->kind = VALUE_LABELS;
  labels->levels = levels;
  labels->node = build_constant(pass->model, codes, length);
  return labels;
}

const Value *as_labels(Pass *pass, const Value *value) {
  if (value && value->column && value->column->own_levels && value->row && value_known(pass, value))
    return with_own_levels(pass, value);
  if (!value || value->kind == VALUE_LABELS) return value;
  value = as_numbers(pass, value);
  if (!value) return NULL;
  const double *known = value_known(pass, value);
  if (!known)
    return fail(pass, value->span, "`%s` is random, but groups must be known from the data",
                value_quote(pass, value));
  const size_t length = value_length(value);
  Index *code = NEW(pass->arena, Index, length);
  if (value->column) {
    const Dimension *levels = column_levels(pass, value->column);
    for (size_t i = 0; i < length; i++)
      code[i] = value->column->code[value->row[i]];
    return labels_from_codes(pass, value, levels, code);
  }
  const char **cells = NEW(pass->arena, const char *, length);
  for (size_t i = 0; i < length; i++)
    if (!isnan(known[i])) cells[i] = arena_format(pass->arena, "%.15g", known[i] + 0.0);
  Dimension *levels = dimension_of_cells(pass, value_quote(pass, value), cells, length, code);
  if (covers_rows(value)) dimension_tie(pass, levels, code);
  return labels_from_codes(pass, value, levels, code);
}

static int compare_pairs(const void *left, const void *right) {
  const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
  return (a > b) - (a < b);
}

// Both have one shape, and nothing missing.
static const Value *cross_two(Pass *pass, const Value *a, const Value *b) {
  const size_t length = value_length(a);
  Index *code = label_codes(pass, a);
  const Index *second = label_codes(pass, b);
  uint64_t *pairs = NEW(pass->arena, uint64_t, length);
  for (size_t i = 0; i < length; i++)
    pairs[i] = (uint64_t)code[i] << 32 | second[i];
  uint64_t *distinct = COPY(pass->arena, uint64_t, pairs, length);
  qsort(distinct, length, sizeof *distinct, compare_pairs);

  size_t count = 0;
  const char **labels = NEW(pass->arena, const char *, length);
  for (size_t i = 0; i < length; i++) {
    if (count > 0 && distinct[count - 1] == distinct[i]) continue;
    labels[count] = arena_format(pass->arena, "%s,%s", a->levels->labels[distinct[i] >> 32],
                                 b->levels->labels[(uint32_t)distinct[i]]);
    distinct[count++] = distinct[i];
  }
  for (size_t i = 0; i < length; i++)
    code[i] =
        (Index)((uint64_t *)bsearch(&pairs[i], distinct, count, sizeof *distinct, compare_pairs) -
                distinct);

  const bool named = a->levels->name && b->levels->name;
  const char *name =
      named ? arena_format(pass->arena, "%s,%s", a->levels->name, b->levels->name) : NULL;
  Dimension *levels = dimension_labelled(pass, DIMENSION_LEVELS, name, labels, count);
  levels->parts = iterations(a->levels->parts) + iterations(b->levels->parts);
  if (covers_rows(a)) dimension_tie(pass, levels, code);
  Value *like = value_copy(pass, a);
  like->column = NULL;
  return labels_from_codes(pass, like, levels, code);
}

const Value *labels_cross(Pass *pass, const Value *const *values, size_t count, Span span) {
  const Value **labels = NEW(pass->arena, const Value *, count);
  for (size_t k = 0; k < count; k++) {
    labels[k] = as_labels(pass, values[k]);
    if (!labels[k] || (count > 1 && !value_complete(pass, labels[k], true))) return NULL;
  }
  Broadcast broadcast = {0};
  if (!broadcast_of(pass, labels, count, span, &broadcast)) return NULL;
  const Value *crossed = value_spread(pass, labels[0], &broadcast);
  for (size_t k = 1; k < count && crossed; k++) {
    const Value *next = value_spread(pass, labels[k], &broadcast);
    crossed = next ? cross_two(pass, crossed, next) : NULL;
  }
  if (!crossed) return NULL;
  Value *result = value_copy(pass, crossed);
  result->span = span;
  result->is_grouped = true;
  return result;
}

bool value_is_id(const Value *value) {
  if (!value->column) return false;
  value->column->used_as_other |= !value->column->nodes;
  return value->column->nodes != NULL;
}

const Dimension *labels_dimension(const Value *labels) {
  return value_is_id(labels) ? labels->column->nodes : labels->levels;
}

void declare_ids(Pass *pass, const Value *ids, const Dimension *nodes) {
  DataColumn *column = ids->column;
  if (!column || !covers_rows(ids)) return;
  if (!pass->rows->id) pass->rows->id = column;
  if (column->nodes && (column->nodes->graph || !nodes->graph)) return;
  pass->stale |= column->used_as_other;
  column->used_as_other = false;
  column->nodes = nodes;
}

static void refuse_label(Pass *pass, const Value *labels, const char *label,
                         const Dimension *dimension, const char *owner) {
  Suggestion suggestion = {.typed = label};
  for (size_t i = 0; i < dimension->length; i++)
    suggestion_offer(&suggestion, dimension->labels[i]);
  if (suggestion.best && !dimension->sorted.number)
    fail(pass, labels->span, "%s has no \"%s\"; did you mean \"%s\"?", owner, label,
         suggestion.best);
  else
    fail(pass, labels->span, "%s has no \"%s\": its labels are %s", owner, label,
         listing(pass, dimension->labels, dimension->length));
}

static void refuse_labels(Pass *pass, const Value *labels, const Index *position,
                          const Dimension *dimension, const char *owner) {
  const Index *code = label_codes(pass, labels);
  bool *listed = NEW(pass->arena, bool, labels->levels->length);
  const char **strangers = NEW(pass->arena, const char *, labels->levels->length);
  size_t first = 0, count = 0;
  for (size_t i = 0; i < value_length(labels); i++) {
    if (position[i] != NO_INDEX || listed[code[i]]) continue;
    if (count == 0) first = i;
    listed[code[i]] = true;
    strangers[count++] = labels->levels->labels[code[i]];
  }
  if (!labels->row) {
    refuse_label(pass, labels, strangers[0], dimension, owner);
    return;
  }
  fail(pass, labels->span, "`%s` has %zu id%s that %s lacks: %s", value_quote(pass, labels), count,
       plural(count), owner, listing(pass, strangers, count));
  note(pass, row_span(pass->rows, labels->column, labels->row[first]),
       "%s is here: correct the id, or drop the row%s", strangers[0],
       labels->row[first] < pass->rows->fitted_count ? " with keep()" : "");
  const char *unused = dimension_surplus(pass, dimension, labels->levels);
  if (unused && !pass->rows->new_path)
    note(pass, (Span){0}, "%s has ids that the data lack: %s", owner, unused);
}

Index *labels_locate(Pass *pass, const Value *labels, const Dimension *dimension,
                     const char *owner) {
  if (!value_complete(pass, labels, true)) return NULL;
  const Dimension *levels = labels->levels;
  const size_t length = value_length(labels);
  // Few elements are looked up one by one, and many by way of their levels.
  const Index *map = length >= levels->length ? dimension_translate(pass, levels, dimension) : NULL;
  Index *position = label_codes(pass, labels);
  bool found = true;
  for (size_t i = 0; i < length; i++) {
    position[i] = map ? map[position[i]] : dimension_find(dimension, levels->labels[position[i]]);
    found &= position[i] != NO_INDEX;
  }
  if (!found) refuse_labels(pass, labels, position, dimension, owner);
  return found ? position : NULL;
}
