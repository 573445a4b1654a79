// Sets an array whole or, if it has gaps, element by element.
#include "src/run/array_settings.h"

#include <math.h>

static const char *element_name(Arena *arena, const NamedArray *array, size_t element) {
  const char *tail = "]";
  for (size_t k = array->rank; k-- > 0; element /= array->extent[k])
    tail = arena_format(arena, "%c%zu%s", k ? ',' : '[', element % array->extent[k] + 1, tail);
  return arena_format(arena, "%s%s", array->name, tail);
}

static void add_array(Arena *arena, const NamedArray *array, Settings *settings) {
  Setting whole = {.name = array->name, .span = array->span};
  for (size_t e = 0; e < array->count; e++)
    if (!isnan(array->values[e])) PUSH(arena, whole.values, array->values[e]);
  if (whole.values.count == array->count) {
    PUSH(arena, *settings, whole);
    return;
  }
  for (size_t e = 0; e < array->count; e++) {
    if (isnan(array->values[e])) continue;
    Setting one = {.name = element_name(arena, array, e), .span = array->span};
    PUSH(arena, one.values, array->values[e]);
    PUSH(arena, *settings, one);
  }
}

bool settings_from_arrays(Inputs *inputs, const InputFile *file, SettingsByChain *chains) {
  ArrayList arrays = {0};
  if (!arrays_read(inputs, file, &arrays)) return false;
  for (size_t i = 0; i < arrays.count; i++) {
    if (i == 0 || arrays.items[i].set != arrays.items[i - 1].set) PUSH(inputs->arena, *chains, {0});
    add_array(inputs->arena, &arrays.items[i], &chains->items[chains->count - 1]);
  }
  return true;
}
