// Makes dimensions and shapes, finds labels in them, and describes them.
#include "src/values/dimension.h"

#include "src/values/rows.h"

#include <string.h>

static const char *session_text(const CompileContext *ctx, const char *text) {
  return text ? arena_text(ctx->session->arena, text, strlen(text)) : NULL;
}

static bool counts_from_one(const Dimension *dimension) {
  if (!dimension->sorted.number) return false;
  for (size_t i = 0; i < dimension->length; i++)
    if (dimension->sorted.number[i] != (double)(i + 1)) return false;
  return true;
}

Dimension *dimension_copy(const CompileContext *ctx, const Dimension *dimension) {
  return COPY(ctx->session->arena, Dimension, dimension, 1);
}

Dimension *dimension_positions(const CompileContext *ctx, size_t length) {
  return dimension_copy(ctx, &(Dimension){.length = length, .takes_positions = true});
}

Dimension *dimension_of_cells(const CompileContext *ctx, const char *name, const char *const *cells,
                              size_t count, Index *code) {
  Labels sorted = labels_of(ctx->session->arena, cells, count, code);
  const char **labels = NEW(ctx->session->arena, const char *, sorted.count);
  for (size_t i = 0; i < sorted.count; i++)
    labels[i] = session_text(ctx, sorted.text[i]);
  sorted.text = labels;
  Dimension *dimension = dimension_copy(ctx, &(Dimension){.kind = DIMENSION_LEVELS,
                                                          .name = session_text(ctx, name),
                                                          .length = sorted.count,
                                                          .labels = labels,
                                                          .sorted = sorted});
  dimension->takes_positions = !sorted.number || counts_from_one(dimension);
  return dimension;
}

Dimension *dimension_labelled(const CompileContext *ctx, DimensionKind kind, const char *name,
                              const char *const *labels, size_t count) {
  Index *code = NEW(ctx->arena, Index, count);
  Dimension *dimension = dimension_of_cells(ctx, name, labels, count, code);
  const char **ordered = NEW(ctx->session->arena, const char *, count);
  Index *unsorted = NEW(ctx->session->arena, Index, count);
  for (size_t i = 0; i < count; i++) {
    ordered[i] = dimension->labels[code[i]];
    unsorted[code[i]] = (Index)i;
  }
  dimension->kind = kind;
  dimension->length = count;
  dimension->labels = ordered;
  dimension->unsorted = unsorted;
  if (kind == DIMENSION_NODES) dimension->takes_positions = counts_from_one(dimension);
  return dimension;
}

Dimension *dimension_ordered(const CompileContext *ctx, const char *name, const char *const *labels,
                             size_t count) {
  Dimension *levels = dimension_labelled(ctx, DIMENSION_LEVELS, name, labels, count);
  levels->is_ordered = true;
  for (size_t i = 0; levels->sorted.number && i < count; i++)
    levels->takes_positions &= levels->unsorted[i] == i;
  return levels;
}

Dimension *dimension_as_nodes(const CompileContext *ctx, const Dimension *dimension) {
  Dimension *nodes = dimension_copy(ctx, dimension);
  nodes->kind = DIMENSION_NODES;
  nodes->takes_positions = !nodes->labels || (counts_from_one(nodes) && nodes->takes_positions);
  return nodes;
}

void dimension_tie(const CompileContext *ctx, Dimension *dimension, const Index *at_row) {
  const size_t rows = ctx->rows->table.row_count;
  for (size_t i = 0; i < rows; i++)
    if (at_row[i] == NO_INDEX) return;
  dimension->at_row = COPY(ctx->session->arena, Index, at_row, rows);
}

Index dimension_find(const Dimension *dimension, const char *label) {
  if (!dimension->labels) return NO_INDEX;
  const Index found = labels_find(&dimension->sorted, label);
  return found != NO_INDEX && dimension->unsorted ? dimension->unsorted[found] : found;
}

const char *dimension_label(const CompileContext *ctx, const Dimension *dimension,
                            size_t position) {
  return dimension->labels ? dimension->labels[position]
                           : arena_format(ctx->arena, "%zu", position + 1);
}

Index *dimension_translate(const CompileContext *ctx, const Dimension *from, const Dimension *to) {
  Index *position = NEW(ctx->arena, Index, from->length);
  for (size_t i = 0; i < from->length; i++)
    position[i] = from->labels == to->labels ? (Index)i : dimension_find(to, from->labels[i]);
  return position;
}

const char *dimension_surplus(const CompileContext *ctx, const Dimension *a, const Dimension *b) {
  if (a->labels == b->labels) return NULL;
  LIST(const char *) surplus = {0};
  for (size_t i = 0; i < a->length; i++)
    if (dimension_find(b, a->labels[i]) == NO_INDEX) PUSH(ctx->arena, surplus, a->labels[i]);
  return surplus.count > 0 ? listing(ctx, surplus.items, surplus.count) : NULL;
}

bool dimension_same_name(const Dimension *a, const Dimension *b) {
  return a->name && b->name && strcmp(a->name, b->name) == 0;
}

bool account_has_order(const CompileContext *ctx, const Dimension *levels) {
  const char *start = arena_format(ctx->arena, "levels of %s (", levels->name);
  for (size_t i = 0; i < ctx->account.count; i++)
    if (strncmp(ctx->account.items[i], start, strlen(start)) == 0) return true;
  return false;
}

void account_order(CompileContext *ctx, const Dimension *levels) {
  if (levels->kind != DIMENSION_LEVELS || !levels->name || levels->length < 2 ||
      (counts_from_one(levels) && !levels->is_ordered))
    return;
  account_add(ctx, "levels of %s (%zu), in order: %s", levels->name, levels->length,
              listing(ctx, levels->labels, levels->length));
}

double shape_extent(const Shape *shape) {
  double size = 1;
  for (size_t k = 0; k < shape->rank; k++)
    size *= (double)shape->axes[k]->length;
  return size;
}

size_t shape_size(const Shape *shape) {
  return (size_t)shape_extent(shape);
}

bool shape_is_rows(const Shape *shape) {
  return shape->rank == 1 && shape->axes[0]->kind == DIMENSION_ROWS;
}

bool shape_is_tied(const Shape *shape) {
  for (size_t k = 0; k < shape->rank; k++)
    if (!shape->axes[k]->at_row) return false;
  return shape->rank > 0;
}

Index *shape_at_row(const CompileContext *ctx, const Shape *shape) {
  const size_t rows = ctx->rows->table.row_count;
  Index *element = NEW(ctx->arena, Index, rows);
  for (size_t k = 0; k < shape->rank; k++)
    for (size_t i = 0; i < rows; i++)
      element[i] = element[i] * (Index)shape->axes[k]->length + shape->axes[k]->at_row[i];
  return element;
}

Shape shape_part(const Shape *shape, size_t first, size_t count) {
  Shape part = {.rank = count};
  for (size_t k = 0; k < count; k++)
    part.axes[k] = shape->axes[first + k];
  return part;
}

bool shape_append(Shape *shape, const Shape *more) {
  if (shape->rank + more->rank > MAX_RANK) return false;
  for (size_t k = 0; k < more->rank; k++)
    shape->axes[shape->rank++] = more->axes[k];
  return true;
}

const char *shape_describe(const CompileContext *ctx, const Shape *shape) {
  if (shape->rank == 0) return "one value";
  const char *lengths = "", *names = "";
  for (size_t k = 0; k < shape->rank; k++) {
    const Dimension *axis = shape->axes[k];
    const char *name = axis->kind == DIMENSION_ROWS ? "row" : axis->name;
    if (axis->kind == DIMENSION_TERMS) name = "term";
    if (k > 0 && axis == shape->axes[k - 1]) name = NULL;
    lengths = arena_format(ctx->arena, "%s%s%zu", lengths, k ? " by " : "", axis->length);
    if (names)
      names = name ? arena_format(ctx->arena, "%s%s%s", names, k ? " and " : "", name) : NULL;
  }
  if (names) return arena_format(ctx->arena, "one value per %s (%s)", names, lengths);
  return arena_format(ctx->arena, "%s value%s", lengths, shape_extent(shape) == 1 ? "" : "s");
}

const char *shape_element_label(const CompileContext *ctx, const Shape *shape, size_t element) {
  const char *text = "";
  for (size_t k = shape->rank; k-- > 0; element /= shape->axes[k]->length) {
    const char *label = dimension_label(ctx, shape->axes[k], element % shape->axes[k]->length);
    text = *text ? arena_format(ctx->arena, "%s,%s", label, text) : label;
  }
  return text;
}

const char *element_name(const CompileContext *ctx, const char *name, const Shape *shape,
                         size_t element) {
  if (shape->rank == 0) return name;
  return arena_format(ctx->arena, "%s[%s]", name, shape_element_label(ctx, shape, element));
}
