// A radix sort on the leading bits in which the values differ. Few values share those bits; any
// that do are sorted again among themselves.
#include "runtime/stats/sort.h"

#include <string.h>

enum { PASSES = 3, NARROW_DIGIT = 8, WIDE_DIGIT = 10, WIDE_FROM = 2048, INSERTION_UP_TO = 24 };

// An item has its sorting prefix in the high half and its position in the low half.
struct Sorter {
  uint64_t *keys, *items, *spare;
};

Sorter *sorter_new(Arena *arena, size_t capacity) {
  Sorter *sorter = NEW(arena, Sorter, 1);
  sorter->keys = NEW(arena, uint64_t, capacity);
  sorter->items = NEW(arena, uint64_t, capacity);
  sorter->spare = NEW(arena, uint64_t, capacity);
  return sorter;
}

// An integer that is ordered as the doubles are.
static uint64_t key_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits ^ ((0 - (bits >> 63)) | (UINT64_C(1) << 63));
}

static void insertion_sort(const uint64_t *keys, uint64_t *items, size_t count) {
  for (size_t i = 1; i < count; i++) {
    const uint64_t item = items[i];
    size_t at = i;
    for (; at > 0 && keys[(Index)items[at - 1]] > keys[(Index)item]; at--)
      items[at] = items[at - 1];
    items[at] = item;
  }
}

// Sorts `from` by prefix into `to`, and spoils `from`.
static inline void sort_prefixes(uint64_t *from, uint64_t *to, size_t count, unsigned digit) {
  Index next[PASSES][1 << WIDE_DIGIT];
  const size_t buckets = (size_t)1 << digit, mask = buckets - 1;
  for (unsigned pass = 0; pass < PASSES; pass++)
    memset(next[pass], 0, buckets * sizeof(Index));
  for (size_t i = 0; i < count; i++) {
    const uint64_t prefix = from[i] >> 32;
    next[0][prefix & mask]++;
    next[1][(prefix >> digit) & mask]++;
    next[2][prefix >> (2 * digit)]++;
  }
  for (unsigned pass = 0; pass < PASSES; pass++) {
    Index start = 0;
    for (size_t bucket = 0; bucket < buckets; bucket++) {
      const Index size = next[pass][bucket];
      next[pass][bucket] = start;
      start += size;
    }
    const uint64_t *source = pass % 2 ? to : from;
    uint64_t *target = pass % 2 ? from : to;
    for (size_t i = 0; i < count; i++)
      target[next[pass][(source[i] >> (32 + pass * digit)) & mask]++] = source[i];
  }
}

static void sort_items(const Sorter *sorter, uint64_t *items, size_t count) {
  const uint64_t *keys = sorter->keys;
  if (count <= INSERTION_UP_TO) {
    insertion_sort(keys, items, count);
    return;
  }
  uint64_t low = UINT64_MAX, high = 0;
  for (size_t i = 0; i < count; i++) {
    const uint64_t key = keys[(Index)items[i]];
    low = key < low ? key : low;
    high = key > high ? key : high;
  }
  if (low == high) return;

  const unsigned digit = count < WIDE_FROM ? NARROW_DIGIT : WIDE_DIGIT;
  const unsigned span = 64 - (unsigned)__builtin_clzll(high - low);
  const unsigned dropped = span > PASSES * digit ? span - PASSES * digit : 0;
  for (size_t i = 0; i < count; i++)
    sorter->spare[i] = ((keys[(Index)items[i]] - low) >> dropped) << 32 | (Index)items[i];
  sort_prefixes(sorter->spare, items, count, digit);

  for (size_t first = 0, end; dropped > 0 && first < count; first = end) {
    for (end = first + 1; end < count && items[end] >> 32 == items[first] >> 32;)
      end++;
    if (end - first > 1) sort_items(sorter, items + first, end - first);
  }
}

void sort_doubles(Sorter *sorter, const double *values, size_t count, double *sorted,
                  Index *order) {
  for (size_t i = 0; i < count; i++) {
    sorter->keys[i] = key_of(values[i]);
    sorter->items[i] = i;
  }
  sort_items(sorter, sorter->items, count);
  for (size_t i = 0; i < count; i++) {
    order[i] = (Index)sorter->items[i];
    sorted[i] = values[order[i]];
  }
}
