// Formats only the items that will be shown, so that a long list costs nothing.
#include "src/text/listing.h"

void listing_add(Arena *arena, Listing *listing, const char *format, ...) {
  if (listing->count++ >= LISTING_SHOWN) return;
  va_list arguments;
  va_start(arguments, format);
  listing->shown[listing->count - 1] = arena_vformat(arena, format, arguments);
  va_end(arguments);
}

const char *listing_text(Arena *arena, const Listing *listing) {
  const char *text = "";
  for (size_t i = 0; i < listing->count && i < LISTING_SHOWN; i++)
    text = arena_format(arena, "%s%s%s", text, i > 0 ? ", " : "", listing->shown[i]);
  if (listing->count <= LISTING_SHOWN) return text;
  return arena_format(arena, "%s and %zu more", text, listing->count - LISTING_SHOWN);
}

const char *counted(Arena *arena, size_t count, const char *noun) {
  return arena_format(arena, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}
