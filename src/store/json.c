// Builds and reads JSON without a check at every member.
#include "src/store/json.h"

#include "src/text/escape.h"

#include <stdlib.h>
#include <string.h>

json_t *json_parse(Arena *arena, Bytes bytes, json_error_t *error) {
  json_t *value = json_loadb((const char *)bytes.data, bytes.size, JSON_REJECT_DUPLICATES, error);
  return value ? json_owned(arena, value) : NULL;
}

Bytes json_bytes(Arena *arena, const json_t *value, size_t flags) {
  char *text = json_dumps(value, flags);
  if (!text) arena_exhausted(arena);
  arena_defer(arena, free, text);
  const size_t length = strlen(text);
  text[length] = '\n';
  return (Bytes){(const unsigned char *)text, length + 1};
}

json_t *json_text(Arena *arena, const char *text) {
  if (!text) return json_null();
  json_t *value = json_string(text);
  return value ? value : json_string(escape_printable(arena, text));
}

void json_append(Arena *arena, json_t *array, json_t *value) {
  if (json_array_append_new(array, value) != 0) arena_exhausted(arena);
}

json_t *json_texts(Arena *arena, TextList texts) {
  json_t *array = json_array();
  for (size_t i = 0; i < texts.count; i++)
    json_append(arena, array, json_text(arena, texts.items[i]));
  return array;
}

void json_require(JsonReader *reader, bool holds, const char *key) {
  if (!holds && !reader->fault) reader->fault = key;
}

const json_t *json_get_array(JsonReader *reader, const json_t *object, const char *key) {
  const json_t *value = json_object_get(object, key);
  json_require(reader, json_is_array(value), key);
  return value;
}

static const char *text_of(JsonReader *reader, const json_t *value, const char *key) {
  json_require(reader, json_is_string(value), key);
  return json_is_string(value) ? json_string_value(value) : "";
}

const char *json_get_text(JsonReader *reader, const json_t *object, const char *key) {
  return text_of(reader, json_object_get(object, key), key);
}

TextList json_get_texts(JsonReader *reader, const json_t *object, const char *key) {
  const json_t *array = json_get_array(reader, object, key);
  TextList texts = {0};
  for (size_t i = 0; i < json_array_size(array); i++)
    PUSH(reader->arena, texts, text_of(reader, json_array_get(array, i), key));
  return texts;
}

size_t json_get_count(JsonReader *reader, const json_t *object, const char *key) {
  const json_t *value = json_object_get(object, key);
  const bool sound = json_is_integer(value) && json_integer_value(value) >= 0;
  json_require(reader, sound, key);
  return sound ? (size_t)json_integer_value(value) : 0;
}

size_t json_get_word(JsonReader *reader, const json_t *object, const char *key,
                     const char *const *words, size_t count) {
  const char *text = json_get_text(reader, object, key);
  for (size_t i = 0; i < count; i++)
    if (strcmp(words[i], text) == 0) return i;
  json_require(reader, false, key);
  return 0;
}

bool json_reader_sound(const JsonReader *reader, const Folder *folder, const char *name) {
  return !reader->fault ||
         report_damage(folder->messages, folder_path(folder, name),
                       arena_format(folder->arena, "`%s` is missing or wrong", reader->fault));
}
