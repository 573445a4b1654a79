// Gathers the settings by quantity, then deals each quantity's values out to its variables.
#include "src/run/assignment.h"

#include "runtime/math/vector.h"
#include "src/compile/sites.h"
#include "src/run/quantities.h"

#include <math.h>
#include <string.h>

typedef struct Given {
  double *values; // NULL until there is one
  Labels names;   // of the elements, once one is named
  Index *element; // by position in `names`
} Given;

struct Assignment {
  Arena *arena;
  const Compiled *compiled;
  Given *given; // by quantity
};

Assignment *assignment_new(Arena *arena, const Compiled *compiled) {
  const Assignment assignment = {arena, compiled, NEW(arena, Given, compiled->quantities.count)};
  return COPY(arena, Assignment, &assignment, 1);
}

const Quantity *setting_quantity(Arena *arena, const Compiled *compiled, const Setting *setting) {
  return quantity_named(compiled, arena_text(arena, setting->name, strcspn(setting->name, "[")));
}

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

const char *assignment_add(Assignment *assignment, const Quantity *quantity,
                           const Setting *setting) {
  Arena *arena = assignment->arena;
  Given *given = &assignment->given[quantity - assignment->compiled->quantities.items];
  const size_t length = node_length(assignment->compiled->model, quantity->node);
  const bool whole = strcmp(setting->name, quantity->name) == 0;
  const size_t first = whole ? 0 : element_named(arena, quantity, length, given, setting->name);
  const size_t count = whole ? length : 1;
  if (first == NO_INDEX)
    return arena_format(arena, "there is no `%s`; the elements are named like `%s`", setting->name,
                        quantity_element_name(arena, quantity, 0));
  if (setting->values.count != count && setting->values.count != 1)
    return arena_format(arena, "this gives %zu values to `%s`, which has %zu",
                        setting->values.count, setting->name, count);
  if (!given->values) {
    given->values = NEW(arena, double, length);
    vector_fill(length, NAN, given->values);
  }
  for (size_t i = 0; i < count; i++)
    given->values[first + i] = setting->values.items[i % setting->values.count];
  return NULL;
}

const double *assignment_values(const Assignment *assignment, const Variable *variable) {
  const Compiled *compiled = assignment->compiled;
  const double *given = assignment->given[variable_site(compiled, variable)->quantity].values;
  if (!given) return NULL;
  const size_t length = node_length(compiled->model, variable->value);
  double *values = NEW(assignment->arena, double, length);
  bool any = false;
  for (size_t i = 0; i < length; i++) {
    values[i] = given[variable_position(compiled, variable, i)];
    any = any || !isnan(values[i]);
  }
  return any ? values : NULL;
}
