// JSON as people have it: with Python's bare NaN and Infinity, and with `//` comments.
#ifndef TGM_DATA_JSON_SOURCE_H
#define TGM_DATA_JSON_SOURCE_H

#include "src/text/messages.h"

#include <jansson.h>

bool starts_as_json_object(const char *text);

// Whether `key` is somewhere followed by the characters of `next`, with any spaces before each.
bool json_text_has(const char *text, const char *key, const char *next);

// NaN becomes "", and Infinity "Inf". `flags` are jansson's. The value is released with the arena.
// On failure: an error, and NULL.
json_t *json_from_source(Arena *arena, Messages *messages, const Source *source, size_t flags);

// The value, to be released with the arena. NULL is taken for a lack of memory.
json_t *json_owned(Arena *arena, json_t *value);

#endif
