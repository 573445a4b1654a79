// A text as words between spaces, each with its line.
#ifndef TGM_GRAPH_TOKENS_H
#define TGM_GRAPH_TOKENS_H

#include "runtime/base/arena.h"

typedef struct GraphToken {
  const char *text;
  size_t line;
} GraphToken;

typedef struct Tokens {
  LIST(GraphToken) list;
  size_t header; // how many are on the first line that has any
} Tokens;

// Splits `text` in place: that first line, or `all` of them. A word that starts with `comment` ends
// its line.
Tokens tokenise(Arena *arena, char *text, char comment, bool all);

// How many tokens from `first` on are on its line.
size_t tokens_on_line(const Tokens *tokens, size_t first);

// Whether the text is a whole number from 0 to 10^9.
bool read_count(const char *text, size_t *count);

#endif
