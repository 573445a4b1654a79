// Files that open with the number of nodes. GAL and INLA then give each node's id, its number of
// neighbours and their ids, and differ only in line breaks. GWT gives lines of id, id and weight.
#include "src/graph/links.h"

#include "src/text/listing.h"
#include "src/text/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct Word {
  const char *text;
  size_t line;
} Word;

typedef struct Words {
  LIST(Word) list;
  size_t header; // how many are on the first line
  size_t nodes;
} Words;

// Why the words are not lists of neighbours; `reason` is NULL if they are.
typedef struct Objection {
  size_t line;
  const char *reason;
} Objection;

// Reads the first line that has any words, or all the lines.
static Words split_words(Arena *arena, char *at, bool all) {
  Words words = {0};
  for (size_t line = 1; *at && (all || words.list.count == 0); line++) {
    char *end = at + strcspn(at, "\n"), *next = end + (*end == '\n');
    *end = '\0';
    for (at += strspn(at, " \t"); *at && *at != '#'; at += strspn(at, " \t")) {
      const bool quoted = *at == '"';
      PUSH(arena, words.list, (Word){at + quoted, line});
      at += quoted ? 1 + strcspn(at + 1, "\"") : strcspn(at, " \t");
      if (*at) *at++ = '\0';
    }
    if (words.header == 0) words.header = words.list.count;
    at = next;
  }
  return words;
}

static bool read_count(const char *text, size_t *count) {
  double value;
  if (!number_parse(text, &value) || value < 0 || value > 1e9 || value != floor(value))
    return false;
  *count = (size_t)value;
  return true;
}

// "49", or GeoDa's "0 49 columbus POLYID".
static bool read_header(Words *words) {
  const Word *word = words->list.items;
  double value;
  if (words->header == 0) return false;
  if (words->header == 1) return read_count(word[0].text, &words->nodes);
  return strcmp(word[0].text, "0") == 0 && read_count(word[1].text, &words->nodes) &&
         (words->header == 2 || (words->nodes > 1 && !number_parse(word[2].text, &value)));
}

static Objection check_ids(Links *links) {
  const char **ids = NEW(links->scratch, const char *, links->list.count);
  Index *position = NEW(links->scratch, Index, links->list.count);
  for (size_t i = 0; i < links->list.count; i++)
    if (!links->list.items[i].to) ids[i] = links->list.items[i].from;
  const Labels nodes = labels_of(links->scratch, ids, links->list.count, position);
  bool *seen = NEW(links->scratch, bool, nodes.count);
  for (size_t i = 0; i < links->list.count; i++) {
    const NeighbourPair link = links->list.items[i];
    if (link.to && labels_find(&nodes, link.to) == NO_INDEX)
      return (Objection){link.line,
                         arena_format(links->scratch,
                                      "%s has the neighbour %s, which has no entry of its own",
                                      link.from, link.to)};
    if (link.to) continue;
    if (seen[position[i]])
      return (Objection){link.line,
                         arena_format(links->scratch, "%s has a second entry here", link.from)};
    seen[position[i]] = true;
  }
  links->by_position = nodes.number && (nodes.number[0] == 0 || nodes.number[0] == 1) &&
                       nodes.number[nodes.count - 1] - nodes.number[0] + 1 == (double)nodes.count;
  return (Objection){0};
}

static Objection read_lists(Links *links, const Words *words) {
  const Word *word = words->list.items + words->header,
             *end = words->list.items + words->list.count;
  Arena *scratch = links->scratch;
  // Where an entry starts each line, a wrong count shows at once.
  const bool one_word_a_line = end - word > 1 && word[0].line != word[1].line;
  for (size_t node = 0; node < words->nodes; node++) {
    size_t count;
    if (end - word < 2)
      return (Objection){
          end[-1].line,
          arena_format(scratch,
                       "the file ends after %zu of the %zu nodes that its first line promises",
                       node, words->nodes)};
    const Word id = word[0];
    if (!read_count(word[1].text, &count))
      return (Objection){id.line,
                         arena_format(scratch, "`%s` should be the number of neighbours of %s",
                                      word[1].text, id.text)};
    word += 2;
    const size_t left = (size_t)(end - word);
    if (count > left ||
        (!one_word_a_line && count < left && word[count].line == (word + count - 1)->line))
      return (Objection){
          id.line, arena_format(scratch, "%s is said to have %s, but a different number follow",
                                id.text, counted(scratch, count, "neighbour"))};
    links_add(links, id.text, NULL, id.line);
    for (; count > 0; count--, word++)
      links_add(links, id.text, word->text, word->line);
  }
  if (word < end)
    return (Objection){
        word->line,
        arena_format(scratch, "the file goes on after the %zu nodes that its first line promises",
                     words->nodes)};
  return words->nodes > 0 ? check_ids(links) : (Objection){0};
}

// The first line after the header that does not have three words, or 0.
static size_t first_line_not_triple(const Words *words) {
  const Word *word = words->list.items;
  for (size_t i = words->header; i < words->list.count; i += 3)
    if (i + 2 >= words->list.count || word[i].line != word[i + 2].line ||
        (i + 3 < words->list.count && word[i + 3].line == word[i].line))
      return word[i].line;
  return 0;
}

// GWT leaves islands out. They are known if the ids run from 1, or if the data name the rest.
static bool add_islands(Links *links, const Labels *seen, size_t nodes) {
  const Labels *data_ids = links->request->data_ids;
  const char *const *all = NULL;
  if (data_ids && data_ids->count == nodes)
    all = data_ids->text;
  else if (seen->number && seen->count > 0 && seen->number[0] >= 1 &&
           seen->number[seen->count - 1] <= (double)nodes && nodes <= 100 * seen->count)
    all = links_numbers(links, nodes);
  size_t added = 0;
  for (size_t i = 0; all && i < nodes; i++)
    if (labels_find(seen, all[i]) == NO_INDEX) {
      links_add(links, all[i], NULL, 0);
      added++;
    }
  return seen->count + added == nodes;
}

static Reading read_gwt(Links *links, const Words *words) {
  const Word *word = words->list.items;
  const char **ids = NEW(links->scratch, const char *, words->list.count);
  bool weighted = false;
  for (size_t i = words->header; i < words->list.count; i += 3) {
    ids[i] = word[i].text;
    ids[i + 1] = word[i + 1].text;
    links_add(links, ids[i], ids[i + 1], word[i].line);
    double weight;
    weighted |= !number_parse(word[i + 2].text, &weight) || weight != 1;
  }
  if (weighted)
    report_note(links->inputs->messages, span_in_file(links->path, 0),
                "the weights are ignored: each line is a pair of neighbours");
  const Labels seen = labels_of(links->scratch, ids, words->list.count, NULL);
  if (seen.count == words->nodes || add_islands(links, &seen, words->nodes)) return READING_DONE;
  LINKS_ERROR(links, word[0].line,
              "this line promises %zu nodes, but the pairs name %zu; correct it, or use a GAL "
              "file, which names its islands",
              words->nodes, seen.count);
  return READING_FAILED;
}

static bool has_extension(const char *path, const char *extension) {
  const char *dot = strrchr(path, '.');
  return dot && strcasecmp(dot, extension) == 0;
}

Reading read_neighbour_lists(Links *links, const Source *source) {
  enum { HEADER_BYTES = 4096 };
  Words words = split_words(
      links->scratch, arena_text(links->scratch, source->text, strnlen(source->text, HEADER_BYTES)),
      false);
  if (!read_header(&words)) return READING_OTHER_FORMAT;
  words = split_words(links->scratch,
                      arena_text(links->inputs->arena, source->text, source->length), true);
  if (!read_header(&words)) return READING_OTHER_FORMAT;
  const size_t odd_line = first_line_not_triple(&words);
  Objection objection = {odd_line, "each line of a GWT file is two ids and a weight"};
  if (!has_extension(links->path, ".gwt")) objection = read_lists(links, &words);
  if (!objection.reason) return READING_DONE;
  links->list.count = 0;
  if (odd_line == 0 && words.list.count > words.header) return read_gwt(links, &words);
  // "0 5" may be the first pair of an edge list.
  if (words.header == 2 && !has_extension(links->path, ".gal") &&
      !has_extension(links->path, ".gwt"))
    return READING_OTHER_FORMAT;
  LINKS_ERROR(links, objection.line, "%s", objection.reason);
  return READING_FAILED;
}
