// Looks quantities up by name.
#include "src/run/quantities.h"

#include "src/store/sites.h"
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
