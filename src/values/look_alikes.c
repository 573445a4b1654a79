// Warns of labels that look alike: those with one skeleton, which is what is left of a label
// without its letter case, spaces and final full stop.
#include "src/values/look_alikes.h"

#include "src/text/number.h"
#include "src/text/utf8.h"
#include "src/values/rows.h"

#include <ctype.h>
#include <string.h>
#include <xxhash.h>

// A Mac may store a letter and its accent as two characters, where others store one.
static bool is_accent(uint32_t code) {
  return code >= 0x300 && code < 0x370;
}

static bool is_accented(uint32_t code) {
  return (code >= 0xC0 && code < 0x250) || (code >= 0x1E00 && code < 0x1F00);
}

// The next character that counts, in lower case; 0 at the end. If `blurred`, all accented letters
// are one.
static uint32_t next_skeleton_character(const char **text, bool blurred) {
  enum { FULL_WIDTH_FIRST = 0xFF01, FULL_WIDTH_LAST = 0xFF5E, ANY_ACCENTED = 0x300 };
  uint32_t code = ' ';
  while (code == ' ' || code == 0xA0 || (code == '.' && !**text))
    code = utf8_take_lower(text);
  if (code >= FULL_WIDTH_FIRST && code <= FULL_WIDTH_LAST)
    return (uint32_t)tolower((int)(code - FULL_WIDTH_FIRST + '!'));
  for (const char *next = *text; blurred && is_accent(utf8_take_lower(&next)); *text = next)
    code = ANY_ACCENTED;
  return blurred && is_accented(code) ? ANY_ACCENTED : code;
}

static bool has_loose_accent(const char *text) {
  while (*text)
    if (is_accent(utf8_take_lower(&text))) return true;
  return false;
}

// As a hash. Letter case may be all that a short code has to say, as in the genotypes AA and Aa.
static const char *skeleton(Arena *arena, const char *label, bool blurred) {
  enum { LONGEST_CODE = 2 };
  double number;
  if (number_parse(label, &number) && number < 0x1p53 && number > -0x1p53)
    return arena_format(arena, "=%a", number + 0.0);
  if (utf8_count(label, strlen(label)) <= LONGEST_CODE) return NULL;
  unsigned long long hash = 0;
  for (uint32_t character; (character = next_skeleton_character(&label, blurred));)
    hash = XXH3_64bits_withSeed(&character, sizeof character, hash);
  return arena_format(arena, "#%llx", hash);
}

typedef struct Pair {
  Index first, second; // levels
} Pair;

static bool find_pair(Arena *scratch, const Dimension *levels, bool blurred, Pair *pair) {
  const char *const *labels = levels->labels;
  const char **skeletons = NEW(scratch, const char *, levels->length);
  Index *kind = NEW(scratch, Index, levels->length);
  for (size_t i = 0; i < levels->length; i++)
    skeletons[i] = skeleton(scratch, labels[i], blurred);
  const size_t kinds = labels_of(scratch, skeletons, levels->length, kind).count;
  Index *latest = NEW(scratch, Index, kinds); // a level, plus one
  for (Index i = 0; i < levels->length; i++) {
    if (kind[i] == NO_INDEX) continue;
    *pair = (Pair){latest[kind[i]] - 1, i};
    if (latest[kind[i]] &&
        (!blurred || has_loose_accent(labels[pair->first]) != has_loose_accent(labels[i])))
      return true;
    latest[kind[i]] = i + 1;
  }
  return false;
}

// At the first row of the rarer of the two.
static void warn_of_pair(CompileContext *ctx, const DataColumn *column, Pair pair,
                         const char *difference) {
  size_t count[2] = {0, 0}, first_row[2] = {0, 0};
  for (size_t row = ctx->rows->table.row_count; row-- > 0;) {
    const bool second = column->code[row] == pair.second;
    if (second || column->code[row] == pair.first) count[second]++, first_row[second] = row;
  }
  const bool rare = count[1] < count[0];
  const char *labels[2] = {column->levels->labels[pair.first], column->levels->labels[pair.second]};
  warn(ctx, row_span(ctx->rows, column, first_row[rare]),
       "`%s` has `%s` here and `%s` elsewhere, which are read as different labels%s; if they are "
       "one, spell them alike",
       column->cells->name, labels[rare], labels[!rare], difference);
}

static bool gives_own_labels(const DataColumn *column) {
  return column->levels && !column->holds_bounds && !(column->nodes && column->nodes->graph);
}

void warn_of_look_alikes(CompileContext *ctx) {
  for (size_t j = 0; ctx->rows && j < ctx->rows->table.column_count; j++) {
    const DataColumn *column = &ctx->rows->columns[j];
    if (!gives_own_labels(column)) continue;
    bool loose_accents = false;
    for (size_t i = 0; i < column->levels->length; i++)
      loose_accents |= has_loose_accent(column->levels->labels[i]);
    Arena *scratch = arena_child(ctx->arena);
    Pair pair;
    if (find_pair(scratch, column->levels, false, &pair))
      warn_of_pair(ctx, column, pair, "");
    else if (loose_accents && find_pair(scratch, column->levels, true, &pair))
      warn_of_pair(ctx, column, pair, ", since their accents are encoded differently");
    arena_free(scratch);
  }
}

void warn_of_stray_labels(CompileContext *ctx) {
  for (size_t j = 0; ctx->rows && j < ctx->rows->table.column_count; j++) {
    const DataColumn *column = &ctx->rows->columns[j];
    const Column *cells = column->cells;
    if (!gives_own_labels(column) || cells->stray_row == SIZE_MAX) continue;
    size_t words = 0;
    double number;
    for (size_t row = 0; row < ctx->rows->table.row_count; row++)
      words += cells->text[row] && !number_parse(cells->text[row], &number);
    if (words == 1)
      warn(ctx, row_span(ctx->rows, column, cells->stray_row),
           "`%s` is `%s` here and a number in every other row, so all its values are read as "
           "labels; if this is a slip, correct it",
           cells->name, cells->text[cells->stray_row]);
  }
}

bool decimals_differ(const char *a, const char *b) {
  a += strcspn(a, "."), b += strcspn(b, ".");
  return *a && a[1 + strspn(a + 1, "0")] && strcmp(a, b) != 0;
}

bool check_pooled_ids(CompileContext *ctx, Span span, const char *const *ids, const Index *position,
                      size_t count, const char *owner) {
  size_t room = 0;
  for (size_t i = 0; i < count; i++)
    if (position[i] != NO_INDEX && position[i] >= room) room = position[i] + 1;
  const char **holder = NEW(ctx->arena, const char *, room);
  bool warned = false;
  for (size_t i = 0; i < count; i++) {
    if (position[i] == NO_INDEX) continue;
    const char *other = holder[position[i]];
    holder[position[i]] = ids[i];
    if (other && decimals_differ(other, ids[i]))
      return error_false(ctx, span,
                         "the ids %s and %s are one number, and %s has only one label for "
                         "them: if they differ, add the other; if not, spell them alike",
                         other, ids[i], owner);
    if (other && !warned)
      warn(ctx, span,
           "the ids %s and %s are taken to be one, as %s has only one label for that number", other,
           ids[i], owner);
    warned |= other != NULL;
  }
  return true;
}
