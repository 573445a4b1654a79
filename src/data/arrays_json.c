// Reads Stan's JSON: an object of numbers and nested arrays.
#include "src/data/arrays.h"

#include "src/data/json_source.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef LIST(double) Numbers;

static bool read_number(const json_t *value, double *number) {
  const char *word = json_string_value(value);
  if (!word) {
    *number = json_is_null(value) ? NAN : json_is_true(value) ? 1 : json_number_value(value);
    return !json_is_array(value) && !json_is_object(value);
  }
  const char *bare = word + (*word == '-' || *word == '+');
  const bool infinite = strcasecmp(bare, "inf") == 0 || strcasecmp(bare, "infinity") == 0;
  *number = !infinite ? NAN : *word == '-' ? -INFINITY : INFINITY;
  return infinite || !*word || strcasecmp(word, "nan") == 0 || strcmp(word, "NA") == 0;
}

static bool flatten(Arena *arena, const json_t *value, const NamedArray *array, size_t axis,
                    Numbers *numbers) {
  if (axis == array->rank) {
    PUSH(arena, *numbers, 0);
    return read_number(value, &numbers->items[numbers->count - 1]);
  }
  bool regular = json_is_array(value) && json_array_size(value) == array->extent[axis];
  for (size_t i = 0; regular && i < array->extent[axis]; i++)
    regular = flatten(arena, json_array_get(value, i), array, axis + 1, numbers);
  return regular;
}

bool arrays_from_json(Inputs *inputs, const Source *source, ArrayList *arrays) {
  json_t *root = json_from_source(inputs->arena, inputs->messages, source,
                                  JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES);
  if (!root) return false;
  for (void *at = json_object_iter(root); at; at = json_object_iter_next(root, at)) {
    const json_t *value = json_object_iter_value(at);
    NamedArray array = {.name = json_object_iter_key(at), .span = span_in_file(source->path, 0)};
    for (const json_t *inner = value; json_is_array(inner) && array.rank < ARRAY_MAX_RANK;
         inner = json_array_get(inner, 0))
      array.extent[array.rank++] = json_array_size(inner);
    Numbers numbers = {0};
    if (!flatten(inputs->arena, value, &array, 0, &numbers)) {
      report_error(inputs->messages, array.span,
                   "`%s` must be a number, or an array of numbers with rows of one length; pad "
                   "short rows with null",
                   array.name);
      return false;
    }
    array.values = numbers.items, array.count = numbers.count;
    if (array.count > 0) PUSH(inputs->arena, *arrays, array);
  }
  return true;
}
