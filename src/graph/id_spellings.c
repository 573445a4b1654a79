// Compares ids by a key: their text with plain spaces, their number, or their text in lower case.
#include "src/graph/id_spellings.h"

#include "src/text/listing.h"
#include "src/text/number.h"
#include "src/text/suggest.h"
#include "src/text/utf8.h"

#include <math.h>
#include <string.h>

static bool is_exactly_in(const Labels *labels, const char *text) {
  const Index found = labels ? labels_find(labels, text) : NO_INDEX;
  return found != NO_INDEX && strcmp(labels->text[found], text) == 0;
}

// NULL for an id that has no other spellings.
typedef const char *(*IdKey)(Arena *arena, const char *id);

static const char *with_plain_spaces(Arena *arena, const char *id) {
  char *key = NEW(arena, char, strlen(id) + 2), *out = key;
  *out++ = '='; // so that no key is compared as a number
  for (const char *at = id; *at;) {
    const char *start = at;
    const uint32_t code = utf8_take_lower(&at);
    const bool invisible = code == 0xAD || (code >= 0x200B && code <= 0x200F) || code == 0xFEFF;
    const bool space = code == ' ' || code == '\t' || code == '\n' || code == 0xA0 ||
                       (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x3000;
    if (space && out[-1] != ' ') *out++ = ' ';
    for (; !space && !invisible && start < at; start++)
      *out++ = *start;
  }
  return key;
}

static const char *as_whole_number(Arena *arena, const char *id) {
  double number;
  if (!number_parse(id, &number) || number != floor(number) || fabs(number) >= 0x1p53) return NULL;
  return arena_format(arena, "%.0f", number + 0.0);
}

static const char *in_lower_case(Arena *arena, const char *id) {
  enum { LONGEST_CODE = 2 }; // whose letter case may be all that it has to say
  if (strlen(id) <= LONGEST_CODE) return NULL;
  LIST(char) key = {0};
  for (uint32_t code; (code = utf8_take_lower(&id));)
    for (unsigned shift = 0; shift < 24; shift += 4)
      PUSH(arena, key, (char)('a' + (code >> shift & 15)));
  return arena_text(arena, key.items, key.count);
}

// For each id, another with its key, or itself: the first that the data have, or else the first.
// The data's own spellings count only if `from_data`.
static const char **leaders(Arena *scratch, const Labels *ids, const Labels *data_ids, IdKey key,
                            bool from_data) {
  const size_t extra = data_ids && from_data ? data_ids->count : 0, count = ids->count + extra;
  const char **all = NEW(scratch, const char *, count), **keys = NEW(scratch, const char *, count);
  for (size_t i = 0; i < count; i++) {
    all[i] = i < ids->count ? ids->text[i] : data_ids->text[i - ids->count];
    keys[i] = key(scratch, all[i]);
  }
  Index *group = NEW(scratch, Index, count);
  const char **leader = NEW(scratch, const char *, labels_of(scratch, keys, count, group).count);
  for (size_t i = 0; i < count; i++)
    if (keys[i] && (!leader[group[i]] || (is_exactly_in(data_ids, all[i]) &&
                                          !is_exactly_in(data_ids, leader[group[i]]))))
      leader[group[i]] = all[i];
  for (size_t i = 0; i < ids->count; i++)
    if (keys[i] && !is_exactly_in(data_ids, all[i])) all[i] = leader[group[i]];
  return all;
}

// Most files have no id that could have another spelling, which is quick to see.
static bool may_vary(const char *const *cells, size_t count, bool in_spaces) {
  for (size_t i = 0; i < count; i++) {
    const char *id = cells[i] ? cells[i] : "";
    if (!in_spaces && ((id[0] == '0' && id[1]) || id[strspn(id, "0123456789")]))
      return number_parse(id, &(double){0});
    for (; in_spaces && *id; id++)
      if ((signed char)*id <= ' ') return true;
  }
  return false;
}

static void unify(Inputs *inputs, Span span, const Labels *data_ids, const char **cells,
                  size_t count, IdKey key) {
  const bool spaces = key == with_plain_spaces;
  if (!may_vary(cells, count, spaces)) return;
  Arena *scratch = arena_child(inputs->arena);
  Index *position = NEW(scratch, Index, count);
  const Labels ids = labels_of(scratch, cells, count, position);
  if (spaces == !ids.number) {
    const char **spelling = leaders(scratch, &ids, data_ids, key, spaces);
    Listing merged = {0};
    for (size_t i = 0; i < ids.count; i++) {
      if (spelling[i] == ids.text[i]) continue;
      spelling[i] = arena_text(inputs->arena, spelling[i], strlen(spelling[i]));
      listing_add(scratch, &merged, "%s = %s", ids.text[i], spelling[i]);
    }
    for (size_t i = 0; i < count; i++)
      if (cells[i]) cells[i] = spelling[position[i]];
    if (merged.count > 0)
      report_note(inputs->messages, span, "ids that %s are read as one node: %s",
                  spaces ? "differ only in their spaces" : "are the same number",
                  listing_text(scratch, &merged));
  }
  arena_free(scratch);
}

void unify_spaces(Inputs *inputs, Span span, const Labels *data_ids, const char **cells,
                  size_t count) {
  unify(inputs, span, data_ids, cells, count, with_plain_spaces);
}

void unify_numbers(Inputs *inputs, Span span, const Labels *data_ids, const char **cells,
                   size_t count) {
  unify(inputs, span, data_ids, cells, count, as_whole_number);
}

// Codes are a letter apart by design, so only names are compared.
static const char *nearby_name(const char *id, const Labels *data_ids) {
  enum { MOST_EDITS = 2 };
  Suggestion suggestion = {.typed = id};
  for (size_t i = 0; !strpbrk(id, "0123456789") && i < data_ids->count; i++)
    suggestion_offer(&suggestion, data_ids->text[i]);
  return suggestion.distance <= (strlen(id) > 7 ? MOST_EDITS : 1) ? suggestion.best : NULL;
}

Misspelling find_misspelling(Arena *scratch, const Labels *ids, const Labels *data_ids,
                             const Index *position, size_t count) {
  enum { MOST_COMPARED = 50, SHORTEST_NAME = 4 };
  if (ids->number) return (Misspelling){0};
  const char **leader = leaders(scratch, ids, data_ids, in_lower_case, false);
  size_t *uses = NEW(scratch, size_t, ids->count), compared = 0;
  for (size_t i = 0; i < count; i++)
    if (position[i] != NO_INDEX) uses[position[i]]++;
  for (size_t i = 0; i < count; i++) {
    if (position[i] == NO_INDEX) continue;
    const char *id = ids->text[position[i]], *meant = leader[position[i]];
    if (meant != id) return (Misspelling){i, meant};
    if (data_ids && uses[position[i]] == 1 && strlen(id) >= SHORTEST_NAME &&
        labels_find(data_ids, id) == NO_INDEX && compared++ < MOST_COMPARED &&
        (meant = nearby_name(id, data_ids)))
      return (Misspelling){i, meant};
  }
  return (Misspelling){0};
}
