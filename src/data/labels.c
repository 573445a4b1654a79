// Finds distinct labels by hashing, then sorts only those.
#include "src/data/labels.h"

#include "src/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

typedef struct Label {
  const char *text;
  double number; // NaN for a word
  Index arrival;
} Label;
typedef LIST(Label) LabelList;

static int by_bytes(const void *a, const void *b) {
  return strcmp(((const Label *)a)->text, ((const Label *)b)->text);
}

static int by_number(const void *a, const void *b) {
  const double x = ((const Label *)a)->number, y = ((const Label *)b)->number;
  return x < y ? -1 : x > y ? 1 : by_bytes(a, b);
}

static int by_numeric_label(const void *a, const void *b) {
  const double x = ((const NumericLabel *)a)->number, y = ((const NumericLabel *)b)->number;
  return (x > y) - (x < y);
}

// Leaves each cell's order of arrival in `position`.
static LabelList distinct(Arena *scratch, const char *const *cells, size_t count, Index *position) {
  size_t size = 2;
  while (size < 2 * count)
    size *= 2;
  Index *slots = NEW(scratch, Index, size); // an arrival plus 1, or 0
  LabelList entries = {NEW(scratch, Label, 1), 0, 1};
  for (size_t i = 0; i < count; i++) {
    if (position) position[i] = NO_INDEX;
    if (!cells[i]) continue;
    size_t slot = XXH3_64bits(cells[i], strlen(cells[i])) & (size - 1);
    while (slots[slot] && strcmp(entries.items[slots[slot] - 1].text, cells[i]) != 0)
      slot = (slot + 1) & (size - 1);
    if (!slots[slot]) {
      Label entry = {cells[i], 0, (Index)entries.count};
      if (!number_parse(entry.text, &entry.number)) entry.number = NAN;
      PUSH(scratch, entries, entry);
      slots[slot] = (Index)entries.count;
    }
    if (position) position[i] = slots[slot] - 1;
  }
  return entries;
}

// 7 and 7.0 are one label; 1.1 and 1.10, or 7 and 07, may well be two.
static bool only_adds_zero_decimals(const char *whole, const char *text) {
  const size_t length = strlen(whole);
  if (strncmp(whole, text, length) != 0 || text[length] != '.') return false;
  return text[length + 1 + strspn(text + length + 1, "0")] == '\0';
}

static void index_numeric_labels(Arena *arena, const LabelList *entries, Labels *labels) {
  LIST(NumericLabel) numeric = {0};
  for (Index i = 0; i < entries->count; i++)
    if (!isnan(entries->items[i].number))
      PUSH(arena, numeric, (NumericLabel){entries->items[i].number, i});
  if (numeric.items) qsort(numeric.items, numeric.count, sizeof *numeric.items, by_numeric_label);
  labels->numeric = numeric.items;
  labels->numeric_count = numeric.count;
}

Labels labels_of(Arena *arena, const char *const *cells, size_t count, Index *position) {
  Arena *scratch = arena_child(arena);
  const LabelList entries = distinct(scratch, cells, count, position);
  bool all_numbers = true;
  for (size_t i = 0; i < entries.count; i++)
    all_numbers &= !isnan(entries.items[i].number);
  qsort(entries.items, entries.count, sizeof(Label), all_numbers ? by_number : by_bytes);

  const char **text = NEW(arena, const char *, entries.count);
  double *number = all_numbers ? NEW(arena, double, entries.count) : NULL;
  Index *rank = NEW(scratch, Index, entries.count);
  size_t kept = 0;
  for (size_t i = 0; i < entries.count; i++) {
    const Label *entry = &entries.items[i];
    if (!number || kept == 0 || !only_adds_zero_decimals(text[kept - 1], entry->text)) {
      if (number) number[kept] = entry->number;
      text[kept++] = entry->text;
    }
    rank[entry->arrival] = (Index)kept - 1;
  }
  for (size_t i = 0; position && i < count; i++)
    if (cells[i]) position[i] = rank[position[i]];
  Labels labels = {.count = kept, .text = text, .number = number};
  if (!all_numbers) index_numeric_labels(arena, &entries, &labels);
  arena_free(scratch);
  return labels;
}

static NumericLabel numeric_label(const Labels *labels, size_t rank) {
  return labels->number ? (NumericLabel){labels->number[rank], (Index)rank} : labels->numeric[rank];
}

static Index find_number(const Labels *labels, const char *text, double number) {
  const size_t count = labels->number ? labels->count : labels->numeric_count;
  size_t low = 0;
  for (size_t high = count; low < high;) {
    const size_t middle = low + (high - low) / 2;
    if (numeric_label(labels, middle).number < number)
      low = middle + 1;
    else
      high = middle;
  }
  size_t end = low;
  for (; end < count && numeric_label(labels, end).number == number; end++) {
    const Index position = numeric_label(labels, end).position;
    if (strcmp(labels->text[position], text) == 0) return position;
  }
  // Past 2^53, different ids round to one double.
  return end == low + 1 && fabs(number) < 0x1p53 ? numeric_label(labels, low).position : NO_INDEX;
}

static int against_text(const void *text, const void *label) {
  return strcmp(text, *(const char *const *)label);
}

Index labels_find(const Labels *labels, const char *text) {
  if (!text || labels->count == 0) return NO_INDEX;
  if (!labels->number) {
    const char *const *found =
        bsearch(text, labels->text, labels->count, sizeof *labels->text, against_text);
    if (found) return (Index)(found - labels->text);
  }
  double number;
  return number_parse(text, &number) ? find_number(labels, text, number) : NO_INDEX;
}
