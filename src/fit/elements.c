// A setting names a whole quantity, with one value or one for each element, or else one element.
#include "src/fit/elements.h"

#include "src/run/quantities.h"
#include "src/store/sites.h"

#include <string.h>

const char *variable_element_name(Arena *arena, const Compiled *compiled, Index variable,
                                  Index element) {
  const Variable *own = &compiled->model->variables.items[variable];
  return quantity_element_name(arena, variable_quantity(compiled, own),
                               variable_position(compiled, own, element));
}

// Returns how many of the quantity's unobserved elements the setting speaks of.
static size_t add_elements(Arena *arena, const Compiled *compiled, const Quantity *quantity,
                           const Setting *setting, ElementList *elements) {
  const bool whole = strcmp(setting->name, quantity->name) == 0;
  size_t count = 0;
  for (size_t k = 0; k < quantity->variables.count; k++) {
    const Index v = quantity->variables.items[k];
    const Variable *variable = &compiled->model->variables.items[v];
    for (Index e = 0; variable->unknown && e < node_length(compiled->model, variable->value); e++) {
      if (!whole && strcmp(setting->name, variable_element_name(arena, compiled, v, e)) != 0)
        continue;
      const double value =
          setting->values.items[variable_position(compiled, variable, e) % setting->values.count];
      if (!isnan(value)) PUSH(arena, *elements, {v, e, value});
      count++;
    }
  }
  return count;
}

static const char *bind(Arena *arena, const Compiled *compiled, const Setting *setting,
                        ElementList *elements) {
  const char *base = arena_text(arena, setting->name, strcspn(setting->name, "["));
  const Quantity *quantity = quantity_named(compiled, base);
  if (!quantity) return no_such_quantity(arena, compiled, base);
  if (!quantity_is_sampled(compiled->model, quantity))
    return arena_format(arena, "`%s` is %s, and only a parameter can be fixed", base,
                        quantity->data ? "observed" : "computed from other nodes");
  const size_t length =
      strcmp(setting->name, base) == 0 ? node_length(compiled->model, quantity->node) : 1;
  if (setting->values.count != 1 && setting->values.count != length)
    return arena_format(arena, "`%s` is given %zu values, but has %zu", setting->name,
                        setting->values.count, length);
  if (add_elements(arena, compiled, quantity, setting, elements) > 0) return NULL;
  return arena_format(arena, "there is no `%s`; the elements are named like `%s`", setting->name,
                      quantity_element_name(arena, quantity, 0));
}

bool elements_of_settings(Inputs *inputs, const Compiled *compiled, const char *source,
                          const Settings *settings, ElementList *elements) {
  bool valid = true;
  for (size_t s = 0; s < settings->count; s++) {
    const char *fault = bind(inputs->arena, compiled, &settings->items[s], elements);
    for (size_t t = 0; t < s; t++)
      if (strcmp(settings->items[t].name, settings->items[s].name) == 0)
        fault = arena_format(inputs->arena, "`%s` is given twice", settings->items[s].name);
    if (fault) report_error(inputs->messages, (Place){0}, "%s: %s", source, fault);
    valid &= !fault;
  }
  return valid;
}
