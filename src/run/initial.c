// Gathers the settings by quantity, then deals each quantity's values out to its variables.
#include "src/run/initial.h"

#include "src/run/quantities.h"
#include "src/run/settings.h"
#include "src/store/sites.h"

#include <math.h>
#include <string.h>

typedef struct Given {
  double *values; // NaN where the chain is to choose
  Labels names;   // of the elements, once one is named
  Index *element; // by position in `names`
} Given;

typedef struct Binder {
  Arena *arena;
  Messages *messages;
  const Compiled *compiled;
  Given *given; // by quantity
} Binder;

static Index element_named(Arena *arena, const Quantity *quantity, size_t length, Given *given,
                           const char *name) {
  if (!given->element) {
    const char **names = NEW(arena, const char *, length);
    Index *position = NEW(arena, Index, length);
    for (size_t i = 0; i < length; i++)
      names[i] = quantity_element_name(arena, quantity, i);
    given->names = labels_of(arena, names, length, position);
    given->element = NEW(arena, Index, length);
    for (Index i = 0; i < length; i++)
      given->element[position[i]] = i;
  }
  const Index found = labels_find(&given->names, name);
  return found == NO_INDEX ? NO_INDEX : given->element[found];
}

static void assign(const Binder *binder, const Quantity *quantity, const Setting *setting) {
  Arena *arena = binder->arena;
  Given *given = &binder->given[quantity - binder->compiled->quantities.items];
  size_t first = 0, count = node_length(binder->compiled->model, quantity->node);
  if (!given->values) {
    given->values = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
      given->values[i] = NAN;
  }
  if (strcmp(setting->name, quantity->name) != 0) {
    first = element_named(arena, quantity, count, given, setting->name);
    count = 1;
  }
  if (first == NO_INDEX)
    report_error(binder->messages, setting->place,
                 "--init: there is no `%s`; the elements are named like `%s`", setting->name,
                 quantity_element_name(arena, quantity, 0));
  else if (setting->values.count != count && setting->values.count != 1)
    report_error(binder->messages, setting->place, "--init gives %zu values to `%s`, which has %zu",
                 setting->values.count, setting->name, count);
  else
    for (size_t i = 0; i < count; i++)
      given->values[first + i] = setting->values.items[i % setting->values.count];
}

static void bind_setting(const Binder *binder, const Setting *setting) {
  const char *base = arena_text(binder->arena, setting->name, strcspn(setting->name, "["));
  const Quantity *quantity = quantity_named(binder->compiled, base);
  if (quantity && quantity_is_sampled(binder->compiled->model, quantity))
    assign(binder, quantity, setting);
  else if (!quantity && !setting->optional)
    report_error(binder->messages, setting->place, "--init: %s",
                 no_such_quantity(binder->arena, binder->compiled, base));
  else if (!setting->optional)
    report_error(binder->messages, setting->place,
                 "--init: `%s` is %s, so it takes no initial value; give values to the random "
                 "nodes that `tgmc check` lists with a sampler",
                 base, quantity->data ? "observed" : "computed from other nodes");
}

static const double *const *by_variable(const Binder *binder) {
  const Compiled *compiled = binder->compiled;
  const Model *model = compiled->model;
  const double **initial = NEW(binder->arena, const double *, model->variables.count);
  for (size_t v = 0; v < model->variables.count; v++) {
    const Variable *variable = &model->variables.items[v];
    const double *given = binder->given[variable_site(compiled, variable)->quantity].values;
    if (!given || variable->unknown == NO_NODE) continue;
    const size_t length = node_length(model, variable->value);
    double *values = NEW(binder->arena, double, length);
    for (size_t i = 0; i < length; i++) {
      values[i] = given[variable_position(compiled, variable, i)];
      if (!isnan(values[i])) initial[v] = values;
    }
  }
  return initial;
}

static bool read_settings(Inputs *inputs, const char *text, SettingsByChain *chains) {
  if (strchr(text, '=') && !inputs_exist(inputs, text, NULL, 0)) {
    PUSH(inputs->arena, *chains, {0});
    return settings_parse(inputs, "--init", text, &chains->items[0]);
  }
  const InputFile *file = inputs_read(inputs, text, NULL, 0, (Place){0});
  return file && settings_read(inputs, file, chains);
}

bool initial_read(Inputs *inputs, const Compiled *compiled, const char *text,
                  InitialValues *initial) {
  SettingsByChain chains = {0};
  if (!read_settings(inputs, text, &chains)) return false;
  const size_t earlier_errors = messages_error_count(inputs->messages);
  for (size_t c = 0; c < chains.count; c++) {
    const Binder binder = {inputs->arena, inputs->messages, compiled,
                           NEW(inputs->arena, Given, compiled->quantities.count)};
    for (size_t i = 0; i < chains.items[c].count; i++)
      bind_setting(&binder, &chains.items[c].items[i]);
    PUSH(inputs->arena, *initial, by_variable(&binder));
  }
  return messages_error_count(inputs->messages) == earlier_errors;
}
