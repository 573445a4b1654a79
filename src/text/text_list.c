// Searches, joins and splits lists of names.
#include "src/text/text_list.h"

#include "src/text/listing.h"

#include <string.h>

bool text_list_has(TextList list, const char *text) {
  for (size_t i = 0; i < list.count; i++)
    if (strcmp(list.items[i], text) == 0) return true;
  return false;
}

const char *text_list_join(Arena *arena, TextList list) {
  Listing listing = {0};
  for (size_t i = 0; i < list.count; i++)
    listing_add(arena, &listing, "%s", list.items[i]);
  return listing_text(arena, &listing);
}

size_t text_span_to(const char *text, char mark) {
  size_t length = 0;
  for (int depth = 0; text[length] && (depth > 0 || text[length] != mark); length++)
    depth += (text[length] == '[') - (text[length] == ']');
  return length;
}

const char *text_trimmed(Arena *arena, const char *text, size_t length) {
  for (; length > 0 && *text == ' '; length--)
    text++;
  while (length > 0 && text[length - 1] == ' ')
    length--;
  return arena_text(arena, text, length);
}

void text_list_split(Arena *arena, TextList *list, const char *text) {
  while (*text) {
    const size_t length = text_span_to(text, ',');
    PUSH(arena, *list, text_trimmed(arena, text, length));
    text += length + (text[length] == ',');
  }
}
