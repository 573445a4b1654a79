// Jansson's values, owned by arenas.
#ifndef TGM_STORE_JSON_H
#define TGM_STORE_JSON_H

#include "src/data/json_source.h"
#include "src/store/files.h"
#include "src/text/text_list.h"

// NULL if the bytes are not JSON.
json_t *json_parse(Arena *arena, Bytes bytes, json_error_t *error);
Bytes json_bytes(Arena *arena, const json_t *value, size_t flags);

// A string, with any bytes that are not UTF-8 spelled out; or null.
json_t *json_text(Arena *arena, const char *text);
void json_append(Arena *arena, json_t *array, json_t *value);
json_t *json_texts(Arena *arena, TextList texts);

// Reads the members of a document, and remembers whether any was absent or of the wrong kind.
typedef struct JsonReader {
  Arena *arena;
  const char *fault; // the first such member, or NULL
} JsonReader;

void json_require(JsonReader *reader, bool holds, const char *key);
const json_t *json_get_array(JsonReader *reader, const json_t *object, const char *key);
const char *json_get_text(JsonReader *reader, const json_t *object, const char *key);
TextList json_get_texts(JsonReader *reader, const json_t *object, const char *key);
size_t json_get_count(JsonReader *reader, const json_t *object, const char *key);
// The position of the member's text among `words`.
size_t json_get_word(JsonReader *reader, const json_t *object, const char *key,
                     const char *const *words, size_t count);

// Reports the reader's fault, if it has one, as damage to the file.
bool json_reader_sound(const JsonReader *reader, const Folder *folder, const char *name);

#endif
