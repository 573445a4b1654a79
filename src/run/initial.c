// Reads the settings of each chain, and keeps the values of what is sampled.
#include "src/run/initial.h"

#include "src/run/assignment.h"
#include "src/run/quantities.h"

#include <string.h>

// Returns what is wrong, or NULL.
static const char *take(Arena *arena, const Compiled *compiled, const Setting *setting,
                        Assignment *assignment) {
  const Quantity *quantity = setting_quantity(arena, compiled, setting);
  if (quantity && quantity_is_sampled(compiled->model, quantity))
    return assignment_add(assignment, quantity, setting);
  // JAGS needs a value for every part of an observed sum, though the others determine the last.
  const bool is_remainder = quantity && quantity->variables.count > 0 && !quantity->data;
  if (setting->optional || is_remainder) return NULL;
  if (!quantity) return no_such_quantity(arena, compiled, setting->name);
  return arena_format(arena,
                      "`%s` is %s, so it takes no initial value; give values to the random nodes "
                      "that `tgmc check` lists with a sampler",
                      quantity->name, quantity->data ? "observed" : "computed from other nodes");
}

static const double *const *values_of_chain(Inputs *inputs, const Compiled *compiled,
                                            const Settings *settings) {
  Assignment *assignment = assignment_new(inputs->arena, compiled);
  for (size_t i = 0; i < settings->count; i++) {
    const char *fault = take(inputs->arena, compiled, &settings->items[i], assignment);
    if (fault) report_error(inputs->messages, settings->items[i].span, "--init: %s", fault);
  }
  const Model *model = compiled->model;
  const double **values = NEW(inputs->arena, const double *, model->variables.count);
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown != NO_NODE)
      values[v] = assignment_values(assignment, &model->variables.items[v]);
  return values;
}

static bool read_settings(Inputs *inputs, const char *text, SettingsByChain *chains) {
  if (strchr(text, '=') && !inputs_exist(inputs, text, NULL, 0)) {
    PUSH(inputs->arena, *chains, {0});
    return settings_parse(inputs, "--init", text, &chains->items[0]);
  }
  const InputFile *file = inputs_read(inputs, text, NULL, 0, (Span){0});
  return file && settings_read(inputs, file, chains);
}

bool initial_read(Inputs *inputs, const Compiled *compiled, const char *text,
                  InitialValues *initial) {
  SettingsByChain chains = {0};
  if (!read_settings(inputs, text, &chains)) return false;
  const size_t earlier_errors = messages_error_count(inputs->messages);
  for (size_t c = 0; c < chains.count; c++)
    PUSH(inputs->arena, *initial, values_of_chain(inputs, compiled, &chains.items[c]));
  return messages_error_count(inputs->messages) == earlier_errors;
}
