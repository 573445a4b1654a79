// Splits the text of a graph file into words, where quotes keep an id with spaces together.
#include "src/graph/tokens.h"

#include "src/text/number.h"

#include <math.h>
#include <string.h>

Tokens tokenise(Arena *arena, char *text, char comment, bool all) {
  char *at = text;
  Tokens tokens = {0};
  for (size_t line = 1; *at && (all || tokens.list.count == 0); line++) {
    char *end = at + strcspn(at, "\n"), *next = end + (*end == '\n');
    *end = '\0';
    for (at += strspn(at, " \t"); *at && *at != comment; at += strspn(at, " \t")) {
      const bool quoted = *at == '"';
      PUSH(arena, tokens.list, (GraphToken){at + quoted, line});
      at += quoted ? 1 + strcspn(at + 1, "\"") : strcspn(at, " \t");
      if (*at) *at++ = '\0';
    }
    if (tokens.header == 0) tokens.header = tokens.list.count;
    at = next;
  }
  return tokens;
}

bool read_count(const char *text, size_t *count) {
  double value;
  if (!number_parse(text, &value) || value < 0 || value > 1e9 || value != floor(value))
    return false;
  *count = (size_t)value;
  return true;
}

size_t tokens_on_line(const Tokens *tokens, size_t first) {
  size_t end = first;
  while (end < tokens->list.count && tokens->list.items[end].line == tokens->list.items[first].line)
    end++;
  return end - first;
}
