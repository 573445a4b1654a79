// Parses JSON with jansson. NaN and comments are respelled in place, so errors keep their position.
#include "src/data/json_source.h"

#include <string.h>

static void release_json(void *value) {
  json_decref(value);
}

json_t *json_owned(Arena *arena, json_t *value) {
  if (!value) arena_exhausted(arena);
  arena_defer(arena, release_json, value);
  return value;
}

static size_t comment_length(const char *text) {
  return text[0] == '/' && text[1] == '/' ? strcspn(text, "\n") : 0;
}

bool starts_as_json_object(const char *text) {
  for (size_t gap = 1; gap > 0; text += gap)
    gap = comment_length(text) + strspn(text, " \t\n");
  return *text == '{';
}

bool json_text_has(const char *text, const char *key, const char *next) {
  while ((text = strstr(text, key))) {
    text += strlen(key);
    const char *wanted = next;
    while (*wanted && *(text += strspn(text, " \t\n")) == *wanted)
      text++, wanted++;
    if (!*wanted) return true;
  }
  return false;
}

static void respell(char *text) {
  static const char *const words[][2] = {
      {"NaN", "\"\" "}, {"Infinity", "\"Inf\"   "}, {"-Infinity", "\"-Inf\"   "}};
  for (bool quoted = false; *text; text++) {
    for (size_t k = 0; !quoted && k < COUNT_OF(words); k++)
      if (*text == *words[k][0] && strncmp(text, words[k][0], strlen(words[k][0])) == 0)
        memcpy(text, words[k][1], strlen(words[k][0]));
    if (!quoted) memset(text, ' ', comment_length(text));
    if (*text == '"') quoted = !quoted;
    if (*text == '\\' && text[1]) text++;
  }
}

json_t *json_from_source(Arena *arena, Messages *messages, const Source *source, size_t flags) {
  json_error_t error;
  json_t *root = json_loadb(source->text, source->length, flags, &error);
  if (!root) {
    char *text = arena_text(arena, source->text, source->length);
    respell(text);
    root = json_loadb(text, source->length, flags, &error);
  }
  if (root || json_error_code(&error) == json_error_out_of_memory) return json_owned(arena, root);
  const size_t offset = error.position > 0 ? (size_t)error.position - 1 : 0;
  report_error(messages, (Span){.source = source, .offset = offset}, "this is not valid JSON: %s",
               error.text);
  return NULL;
}
