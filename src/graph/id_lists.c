// Takes the brackets and quotes off a list of ids, and splits it at the first mark that it has.
#include "src/graph/id_lists.h"

#include "src/graph/tokens.h"

#include <string.h>
#include <strings.h>

IdSplitter id_splitter(const PairReader *reader, const char *const *areas, size_t count) {
  IdSplitter splitter = {reader, labels_of(reader->scratch, areas, count, NULL), ""};
  char *end = splitter.marks;
  for (const char *mark = ";|,/\n "; *mark; mark++) {
    size_t i = 0;
    while (i < count && !(areas[i] && strchr(areas[i], *mark)))
      i++;
    if (i == count) *end++ = *mark;
  }
  return splitter;
}

bool is_known_id(const IdSplitter *splitter, const char *id) {
  return labels_find(&splitter->areas, id) != NO_INDEX || is_data_id(splitter->reader, id);
}

static bool is_padding(const char *text) {
  static const char *const words[] = {"",     "NA", "N/A", "NaN",        "NULL",
                                      "none", "-",  ".",   "integer(0)", "character(0)"};
  for (size_t w = 0; w < COUNT_OF(words); w++)
    if (strcasecmp(text, words[w]) == 0) return true;
  double number;
  return number_parse(text, &number) && number <= 0;
}

// What lies between a pair of brackets or quotes around the whole text; or NULL.
static const char *unwrapped(Arena *arena, const char *text) {
  static const char openers[] = "([{'\"", closers[] = ")]}'\"";
  text += strncmp(text, "c(", 2) == 0;
  const size_t length = strlen(text);
  const char *opener = length >= 2 ? strchr(openers, *text) : NULL;
  if (!opener || text[length - 1] != closers[opener - openers]) return NULL;
  if (strchr(text + 1, text[length - 1]) != text + length - 1) return NULL;
  return text_trimmed(arena, text + 1, length - 2);
}

static bool add_range(const IdSplitter *splitter, const char *text, TextList *ids) {
  enum { LONGEST_RANGE = 100 };
  const PairReader *reader = splitter->reader;
  const char *colon = strchr(text, ':');
  size_t first, last;
  if (!colon || !read_count(colon + 1, &last) ||
      !read_count(arena_text(reader->scratch, text, (size_t)(colon - text)), &first) ||
      first >= last || last - first > LONGEST_RANGE)
    return false;
  for (size_t id = first; id <= last; id++)
    PUSH(reader->scratch, *ids, arena_format(reader->inputs->arena, "%zu", id));
  return true;
}

// A space divides nothing unless some piece is known, since it may be part of a name.
static bool add_pieces(const IdSplitter *splitter, const char *text, char mark, TextList *ids) {
  const size_t before = ids->count;
  for (const char *at = text; *at; at += *at == mark) {
    const size_t length = strcspn(at, (const char[]){mark, '\0'});
    split_ids(splitter, text_trimmed(splitter->reader->inputs->arena, at, length), ids);
    at += length;
  }
  for (size_t k = before; k < ids->count; k++)
    if (is_known_id(splitter, ids->items[k]) || is_number(ids->items[k])) return true;
  if (mark == ' ') ids->count = before;
  return mark != ' ';
}

void split_ids(const IdSplitter *splitter, const char *cell, TextList *ids) {
  Arena *arena = splitter->reader->inputs->arena;
  if (!is_known_id(splitter, cell)) {
    if (is_padding(cell)) return;
    const char *inner = unwrapped(arena, cell);
    if (inner) {
      split_ids(splitter, inner, ids);
      return;
    }
    for (const char *mark = splitter->marks; *mark; mark++)
      if (strchr(cell, *mark) && add_pieces(splitter, cell, *mark, ids)) return;
    if (add_range(splitter, cell, ids)) return;
  }
  PUSH(splitter->reader->scratch, *ids, cell);
}
