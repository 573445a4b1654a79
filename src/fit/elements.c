// Maps between the user's names and the elements of variables. A setting names a whole quantity,
// with one value or one for each element, or else one element.
#include "src/fit/elements.h"

#include "src/compile/sites.h"
#include "src/run/assignment.h"
#include "src/run/quantities.h"

#include <string.h>

const char *variable_element_name(Arena *arena, const Compiled *compiled, Index variable,
                                  Index element) {
  const Variable *own = &compiled->model->variables.items[variable];
  return quantity_element_name(arena, variable_quantity(compiled, own),
                               variable_position(compiled, own, element));
}

// Returns what is wrong with setting number `s`, or NULL.
static const char *take(Arena *arena, const Compiled *compiled, const Settings *settings, size_t s,
                        Assignment *assignment) {
  const Setting *setting = &settings->items[s];
  for (size_t earlier = 0; earlier < s; earlier++)
    if (strcmp(settings->items[earlier].name, setting->name) == 0)
      return arena_format(arena, "`%s` is given twice", setting->name);
  const Quantity *quantity = setting_quantity(arena, compiled, setting);
  if (!quantity) return no_such_quantity(arena, compiled, setting->name);
  if (quantity->data || !quantity_is_sampled(compiled->model, quantity))
    return arena_format(arena, "`%s` is %s, and only a parameter can be fixed", quantity->name,
                        quantity->data ? "observed" : "computed from other nodes");
  return assignment_add(assignment, quantity, setting);
}

bool elements_of_settings(Inputs *inputs, const Compiled *compiled, const char *source,
                          const Settings *settings, ElementList *elements) {
  Assignment *assignment = assignment_new(inputs->arena, compiled);
  bool valid = true;
  for (size_t s = 0; s < settings->count; s++) {
    const char *fault = take(inputs->arena, compiled, settings, s, assignment);
    if (fault) report_error(inputs->messages, (Span){0}, "%s: %s", source, fault);
    valid &= !fault;
  }
  const Model *model = compiled->model;
  for (Index v = 0; v < model->variables.count; v++) {
    const double *values = assignment_values(assignment, &model->variables.items[v]);
    for (Index e = 0; values && e < node_length(model, model->variables.items[v].value); e++)
      if (!isnan(values[e])) PUSH(inputs->arena, *elements, {v, e, values[e]});
  }
  return valid;
}
