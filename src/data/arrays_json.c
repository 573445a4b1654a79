// Reads Stan's JSON: an object of numbers and nested arrays.
#include "src/data/arrays.h"

#include "src/data/json_source.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

// The numbers of one member of the object, and the first of each kind of thing that is not one.
typedef struct Flattened {
  LIST(double) numbers;
  const char *quoted_number, *word;
  bool has_object;
} Flattened;

static double number_of(const json_t *value, Flattened *flat) {
  const char *text = json_string_value(value);
  flat->has_object |= json_is_object(value);
  if (!text) return json_is_null(value) ? NAN : json_is_true(value) ? 1 : json_number_value(value);
  const char *bare = text + (*text == '-' || *text == '+');
  if (strcasecmp(bare, "inf") == 0 || strcasecmp(bare, "infinity") == 0)
    return *text == '-' ? -INFINITY : INFINITY;
  if (!*text || strcasecmp(text, "nan") == 0 || strcmp(text, "NA") == 0) return NAN;
  double number = NAN;
  const char **first = number_parse(text, &number) ? &flat->quoted_number : &flat->word;
  if (!*first) *first = text;
  return number;
}

// False if the rows differ in length or depth.
static bool flatten(Arena *arena, const json_t *value, const NamedArray *array, size_t axis,
                    Flattened *flat) {
  if (axis == array->rank) {
    PUSH(arena, flat->numbers, number_of(value, flat));
    return !json_is_array(value);
  }
  bool regular = json_is_array(value) && json_array_size(value) == array->extent[axis];
  for (size_t i = 0; regular && i < array->extent[axis]; i++)
    regular = flatten(arena, json_array_get(value, i), array, axis + 1, flat);
  return regular;
}

static bool add_array(Inputs *inputs, const json_t *value, NamedArray array, ArrayList *arrays) {
  for (const json_t *inner = value; json_is_array(inner) && array.rank < ARRAY_MAX_RANK;
       inner = json_array_get(inner, 0))
    array.extent[array.rank++] = json_array_size(inner);
  Flattened flat = {0};
  const bool regular = flatten(inputs->arena, value, &array, 0, &flat);
  if (flat.has_object)
    report_error(inputs->messages, array.span,
                 "`%s` holds an object, but must be a number or an array of numbers; save a table "
                 "as CSV",
                 array.name);
  else if (!regular)
    report_error(inputs->messages, array.span,
                 "`%s` must be a number, or an array of numbers with rows of one length; pad "
                 "short rows with null",
                 array.name);
  else if (flat.word)
    report_error(inputs->messages, array.span,
                 "`%s` holds the text \"%s\", but an array holds only numbers: write null for a "
                 "missing one, and number the levels of a factor or put it in a table",
                 array.name, flat.word);
  if (flat.has_object || !regular || flat.word) return false;
  if (flat.quoted_number)
    report_note(inputs->messages, array.span,
                "`%s` has quoted numbers such as \"%s\", which are read as numbers", array.name,
                flat.quoted_number);
  array.values = flat.numbers.items, array.count = flat.numbers.count;
  if (array.count > 0) PUSH(inputs->arena, *arrays, array);
  return true;
}

bool arrays_from_json(Inputs *inputs, const Source *source, ArrayList *arrays) {
  json_t *root = json_from_source(inputs->arena, inputs->messages, source,
                                  JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES);
  if (!root) return false;
  for (void *at = json_object_iter(root); at; at = json_object_iter_next(root, at)) {
    const NamedArray array = {.name = json_object_iter_key(at),
                              .span = span_in_file(source->path, 0)};
    if (!add_array(inputs, json_object_iter_value(at), array, arrays)) return false;
  }
  return true;
}
