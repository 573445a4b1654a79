// Lists the first few of many things in a message: "a, b, c and 12 more".
#ifndef TGM_TEXT_LISTING_H
#define TGM_TEXT_LISTING_H

#include "runtime/base/arena.h"

enum { LISTING_SHOWN = 8 };

// Empty when zeroed.
typedef struct Listing {
  size_t count;
  const char *shown[LISTING_SHOWN];
} Listing;

void listing_add(Arena *arena, Listing *listing, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
const char *listing_text(Arena *arena, const Listing *listing);

// "1 edge", "245 edges".
const char *counted(Arena *arena, size_t count, const char *noun);

#endif
