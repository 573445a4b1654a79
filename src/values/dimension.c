// Makes dimensions and shapes, finds labels in them, and describes them.
#include "src/values/dimension.h"

#include "src/values/rows.h"

#include <string.h>

static const char *lasting_text(const Pass *pass, const char *text) {
  return text ? arena_text(pass->lasting->arena, text, strlen(text)) : NULL;
}

static bool counts_from_one(const Dimension *dimension) {
  if (!dimension->sorted.number) return false;
  for (size_t i = 0; i < dimension->length; i++)
    if (dimension->sorted.number[i] != (double)(i + 1)) return false;
  return true;
}

Dimension *dimension_copy(const Pass *pass, const Dimension *dimension) {
  return COPY(pass->lasting->arena, Dimension, dimension, 1);
}

Dimension *dimension_positions(const Pass *pass, size_t length) {
  return dimension_copy(pass, &(Dimension){.length = length, .takes_positions = true});
}

Dimension *dimension_of_cells(const Pass *pass, const char *name, const char *const *cells,
                              size_t count, Index *code) {
  Labels sorted = labels_of(pass->lasting->arena, cells, count, code);
  const char **labels = NEW(pass->lasting->arena, const char *, sorted.count);
  for (size_t i = 0; i < sorted.count; i++)
    labels[i] = lasting_text(pass, sorted.text[i]);
  sorted.text = labels;
  Dimension *dimension = dimension_copy(pass, &(Dimension){.kind = DIMENSION_LEVELS,
                                                           .name = lasting_text(pass, name),
                                                           .length = sorted.count,
                                                           .labels = labels,
                                                           .sorted = sorted});
  dimension->takes_positions = !sorted.number || counts_from_one(dimension);
  return dimension;
}

Dimension *dimension_labelled(const Pass *pass, DimensionKind kind, const char *name,
                              const char *const *labels, size_t count) {
  Index *code = NEW(pass->arena, Index, count);
  Dimension *dimension = dimension_of_cells(pass, name, labels, count, code);
  const char **ordered = NEW(pass->lasting->arena, const char *, count);
  Index *unsorted = NEW(pass->lasting->arena, Index, count);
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

Dimension *dimension_as_nodes(const Pass *pass, const Dimension *dimension) {
  Dimension *nodes = dimension_copy(pass, dimension);
  nodes->kind = DIMENSION_NODES;
  nodes->takes_positions = !nodes->labels || counts_from_one(nodes);
  return nodes;
}

void dimension_tie(const Pass *pass, Dimension *dimension, const Index *at_row) {
  const size_t rows = pass->rows->table.row_count;
  for (size_t i = 0; i < rows; i++)
    if (at_row[i] == NO_INDEX) return;
  dimension->at_row = COPY(pass->lasting->arena, Index, at_row, rows);
}

Index dimension_find(const Dimension *dimension, const char *label) {
  if (!dimension->labels) return NO_INDEX;
  const Index found = labels_find(&dimension->sorted, label);
  return found != NO_INDEX && dimension->unsorted ? dimension->unsorted[found] : found;
}

const char *dimension_label(const Pass *pass, const Dimension *dimension, size_t position) {
  return dimension->labels ? dimension->labels[position]
                           : arena_format(pass->arena, "%zu", position + 1);
}

Index *dimension_translate(const Pass *pass, const Dimension *from, const Dimension *to) {
  Index *position = NEW(pass->arena, Index, from->length);
  for (size_t i = 0; i < from->length; i++)
    position[i] = from->labels == to->labels ? (Index)i : dimension_find(to, from->labels[i]);
  return position;
}

const char *dimension_surplus(const Pass *pass, const Dimension *a, const Dimension *b) {
  if (a->labels == b->labels) return NULL;
  LIST(const char *) surplus = {0};
  for (size_t i = 0; i < a->length; i++)
    if (dimension_find(b, a->labels[i]) == NO_INDEX) PUSH(pass->arena, surplus, a->labels[i]);
  return surplus.count > 0 ? listing(pass, surplus.items, surplus.count) : NULL;
}

bool dimension_same_name(const Dimension *a, const Dimension *b) {
  return a->name && b->name && strcmp(a->name, b->name) == 0;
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

Index *shape_at_row(const Pass *pass, const Shape *shape) {
  const size_t rows = pass->rows->table.row_count;
  Index *element = NEW(pass->arena, Index, rows);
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

const char *shape_describe(const Pass *pass, const Shape *shape) {
  if (shape->rank == 0) return "one value";
  const char *lengths = "", *names = "";
  for (size_t k = 0; k < shape->rank; k++) {
    const Dimension *axis = shape->axes[k];
    const char *name = axis->kind == DIMENSION_ROWS ? "row" : axis->name;
    if (axis->kind == DIMENSION_TERMS) name = "term";
    if (k > 0 && axis == shape->axes[k - 1]) name = NULL;
    lengths = arena_format(pass->arena, "%s%s%zu", lengths, k ? " by " : "", axis->length);
    if (names)
      names = name ? arena_format(pass->arena, "%s%s%s", names, k ? " and " : "", name) : NULL;
  }
  if (names) return arena_format(pass->arena, "one value per %s (%s)", names, lengths);
  return arena_format(pass->arena, "%s value%s", lengths, shape_extent(shape) == 1 ? "" : "s");
}

const char *shape_element_label(const Pass *pass, const Shape *shape, size_t element) {
  const char *text = "";
  for (size_t k = shape->rank; k-- > 0; element /= shape->axes[k]->length) {
    const char *label = dimension_label(pass, shape->axes[k], element % shape->axes[k]->length);
    text = *text ? arena_format(pass->arena, "%s,%s", label, text) : label;
  }
  return text;
}

const char *element_name(const Pass *pass, const char *name, const Shape *shape, size_t element) {
  if (shape->rank == 0) return name;
  return arena_format(pass->arena, "%s[%s]", name, shape_element_label(pass, shape, element));
}
