// Writes and reads the member "modes" of run.json.
#include "src/store/stored_modes.h"

static json_t *encode_numbers(Arena *arena, const double *values, size_t count) {
  json_t *array = json_array();
  for (size_t i = 0; i < count; i++)
    json_append(arena, array, json_real(values[i]));
  return array;
}

json_t *stored_modes_encode(Arena *arena, const StoredModes *modes) {
  json_t *marks = json_array();
  for (size_t k = 0; k < modes->marks.count; k++) {
    const ModeMark *mark = &modes->marks.items[k];
    json_append(arena, marks,
                json_pack("{so sI so so}", "series", json_text(arena, mark->series), "element",
                          (json_int_t)mark->element, "mean",
                          encode_numbers(arena, mark->mean, modes->count), "sd",
                          encode_numbers(arena, mark->sd, modes->count)));
  }
  const PriorConflict *conflict = &modes->conflict;
  return json_pack(
      "{sI sI sb sb so so so*}", "starts", (json_int_t)modes->starts, "major",
      (json_int_t)modes->major, "unfinished", modes->unfinished, "symmetric", modes->symmetric,
      "shares", encode_numbers(arena, modes->shares, modes->count), "marks", marks, "conflict",
      conflict->name ? json_pack("{so sf sf sb}", "name", json_text(arena, conflict->name), "value",
                                 conflict->value, "prior_median", conflict->prior_median,
                                 "overruled", conflict->is_overruled)
                     : NULL);
}

static const double *decode_numbers(JsonReader *reader, const json_t *object, const char *key,
                                    size_t count) {
  const json_t *array = json_get_array(reader, object, key);
  json_require(reader, json_array_size(array) == count, key);
  double *values = NEW(reader->arena, double, json_array_size(array));
  for (size_t i = 0; i < json_array_size(array); i++) {
    json_require(reader, json_is_number(json_array_get(array, i)), key);
    values[i] = json_number_value(json_array_get(array, i));
  }
  return values;
}

StoredModes stored_modes_decode(JsonReader *reader, const json_t *object) {
  if (!object) return (StoredModes){0};
  StoredModes modes = {.starts = json_get_count(reader, object, "starts"),
                       .count = json_array_size(json_get_array(reader, object, "shares")),
                       .major = json_get_count(reader, object, "major"),
                       .unfinished = json_is_true(json_object_get(object, "unfinished")),
                       .symmetric = json_is_true(json_object_get(object, "symmetric"))};
  json_require(reader, modes.major >= 1 && modes.major <= modes.count, "major");
  json_require(reader, modes.count <= MOST_STORED_MODES, "shares");
  modes.shares = decode_numbers(reader, object, "shares", modes.count);
  const json_t *marks = json_get_array(reader, object, "marks");
  json_require(reader, json_array_size(marks) <= MOST_MARKS, "marks");
  for (size_t k = 0; k < json_array_size(marks); k++) {
    const json_t *mark = json_array_get(marks, k);
    PUSH(reader->arena, modes.marks,
         {json_get_text(reader, mark, "series"), json_get_count(reader, mark, "element"),
          decode_numbers(reader, mark, "mean", modes.count),
          decode_numbers(reader, mark, "sd", modes.count)});
  }
  const json_t *conflict = json_object_get(object, "conflict");
  if (conflict)
    modes.conflict = (PriorConflict){json_get_text(reader, conflict, "name"),
                                     json_number_value(json_object_get(conflict, "value")),
                                     json_number_value(json_object_get(conflict, "prior_median")),
                                     json_is_true(json_object_get(conflict, "overruled"))};
  return modes;
}
