// Looks quantities up by name, and follows them to their variables and graphs.
#include "src/run/quantities.h"

#include "src/compile/sites.h"
#include "src/text/suggest.h"

#include <math.h>
#include <string.h>

const Quantity *quantity_named(const Compiled *compiled, const char *name) {
  for (size_t q = 0; q < compiled->quantities.count; q++)
    if (strcmp(compiled->quantities.items[q].name, name) == 0)
      return &compiled->quantities.items[q];
  return NULL;
}

const char *no_such_quantity(Arena *arena, const Compiled *compiled, const char *name) {
  const char *base = arena_text(arena, name, strcspn(name, "["));
  const Quantity *whole = quantity_named(compiled, base);
  if (whole && !whole->hidden)
    return arena_format(arena, "give a whole node, `%s`, rather than `%s`", base, name);
  Suggestion suggestion = {.typed = base};
  for (size_t q = 0; q < compiled->quantities.count; q++)
    if (!compiled->quantities.items[q].hidden)
      suggestion_offer(&suggestion, compiled->quantities.items[q].name);
  if (!suggestion.best)
    return arena_format(arena, "the model has no `%s`; `tgmc check` lists its nodes", base);
  return arena_format(arena, "the model has no `%s`; did you mean `%s`?", base, suggestion.best);
}

const Quantity *quantity_or_graph_at(const Compiled *compiled, size_t position) {
  const size_t count = compiled->quantities.count;
  if (position < count) return &compiled->quantities.items[position];
  return position - count < compiled->graphs.count ? &compiled->graphs.items[position - count]
                                                   : NULL;
}

const Variable *quantity_variable(const Model *model, const Quantity *quantity) {
  if (quantity->variables.count == 0) return NULL;
  return &model->variables.items[quantity->variables.items[0]];
}

const char *quantity_column_name(Arena *arena, const Quantity *quantity, size_t column) {
  Quantity row = *quantity;
  if (row.axis_count > 0) row.axis_count--, row.axes++;
  return quantity_element_name(arena, &row, column);
}

const char *axis_label(Arena *arena, const Axis *axis, size_t position) {
  return axis->labels ? axis->labels[position] : arena_format(arena, "%zu", position + 1);
}

const Index *axis_nodes(Arena *arena, const Axis *axis, const Graph *graph) {
  if (axis->length != graph->ids.count) return NULL;
  Index *node = NEW(arena, Index, axis->length);
  for (Index i = 0; i < axis->length; i++) {
    const bool in_order = !axis->labels || strcmp(axis->labels[i], graph->ids.text[i]) == 0;
    node[i] = in_order ? i : labels_find(&graph->ids, axis->labels[i]);
    if (node[i] == NO_INDEX) return NULL;
  }
  return node;
}

size_t quantity_varying_count(const Model *model, const Quantity *quantity) {
  if (node_constant(model, quantity->node)) return 0;
  const size_t length = node_length(model, quantity->node);
  size_t count = 0;
  for (size_t i = 0; i < length; i++)
    count += !quantity->data || isnan(quantity->data[i]);
  return count;
}

bool quantity_is_sampled(const Model *model, const Quantity *quantity) {
  for (size_t i = 0; i < quantity->variables.count; i++)
    if (model->variables.items[quantity->variables.items[i]].unknown != NO_NODE) return true;
  return false;
}

TextList step_node_names(Arena *arena, const Compiled *compiled, const Step *step) {
  TextList names = {0};
  for (size_t i = 0; i < step->variables.count; i++) {
    const Variable *variable = &compiled->model->variables.items[step->variables.items[i]];
    const char *name = variable_quantity(compiled, variable)->name;
    if (!text_list_has(names, name)) PUSH(arena, names, name);
  }
  return names;
}
