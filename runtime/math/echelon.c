// Takes the constraints one at a time, and subtracts earlier ones until the pivot is new.
#include "runtime/math/echelon.h"

#include <math.h>

// An entry below this share of the largest that its row has held is rounding.
static const double negligible_share = 1e-11;

// Columns are numbered by their place in the order.
typedef struct Elimination {
  Arena *arena;
  TripletList entries; // of the rows that are kept, each led by its pivot
  Index *first, *end;  // by pivot: its row's entries
  double *row;         // the row in hand, in full,
  IndexList touched;   // where it may not be zero,
  Index low, high;     // and bounds on those places, of which `high` is excluded
  double largest;
} Elimination;

static void add_entry(Elimination *self, Index place, double value) {
  if (self->touched.count == 0) self->low = self->high = place, self->largest = 0;
  if (self->row[place] == 0) PUSH(self->arena, self->touched, place);
  self->row[place] += value;
  self->largest = fmax(self->largest, fabs(value));
  if (place < self->low) self->low = place;
  if (place >= self->high) self->high = place + 1;
}

// Adds a multiple of the kept row with this pivot, without the pivot itself.
static void add_tail(Elimination *self, Index pivot, double multiple) {
  for (Index e = self->first[pivot] + 1; e < self->end[pivot]; e++)
    add_entry(self, self->entries.items[e].column, multiple * self->entries.items[e].value);
}

// Returns the last entry of the row in hand that no kept row can cancel, or NO_INDEX.
static Index reduce(Elimination *self) {
  for (Index place = self->high; self->touched.count > 0 && place-- > self->low;) {
    const double value = self->row[place];
    if (fabs(value) <= negligible_share * self->largest) continue;
    if (self->end[place] == 0) return place;
    add_tail(self, place, -value / self->entries.items[self->first[place]].value);
  }
  return NO_INDEX;
}

// Clears the row in hand. Unless `pivot` is NO_INDEX, its entries up to there are kept.
static void finish_row(Elimination *self, Index pivot) {
  if (pivot != NO_INDEX) {
    self->first[pivot] = (Index)self->entries.count;
    PUSH(self->arena, self->entries, {pivot, pivot, self->row[pivot]});
  }
  for (size_t k = 0; k < self->touched.count; k++) {
    const Index place = self->touched.items[k];
    if (pivot != NO_INDEX && place < pivot &&
        fabs(self->row[place]) > negligible_share * self->largest)
      PUSH(self->arena, self->entries, {pivot, place, self->row[place]});
    self->row[place] = 0;
  }
  if (pivot != NO_INDEX) self->end[pivot] = (Index)self->entries.count;
  self->touched.count = 0;
}

// Short rows go first, so that they stay short.
static const Index *rows_by_length(Arena *arena, const Pattern *c) {
  Triplet *lengths = NEW(arena, Triplet, c->rows);
  for (Index r = 0; r < c->rows; r++)
    lengths[r] = (Triplet){c->start[r + 1] - c->start[r], r, 0};
  return sparse_from_triplets(arena, c->columns + 1, c->rows, lengths, c->rows).pattern.column;
}

Echelon echelon_of(Arena *arena, const Sparse *c, const Index *order) {
  const size_t n = c->pattern.columns;
  Arena *scratch = arena_child(arena);
  Elimination self = {.arena = scratch,
                      .first = NEW(scratch, Index, n),
                      .end = NEW(scratch, Index, n),
                      .row = NEW(scratch, double, n)};
  self.entries.items = arena_reserve(scratch, NULL, &self.entries.capacity,
                                     pattern_entries(&c->pattern) + 1, sizeof(Triplet));
  Index *place = NEW(scratch, Index, n), *row_of = NEW(scratch, Index, n);
  for (Index j = 0; j < n; j++)
    place[order[j]] = j;
  const Index *sorted = rows_by_length(scratch, &c->pattern), *start = c->pattern.start;
  for (size_t k = 0; k < c->pattern.rows; k++) {
    for (Index e = start[sorted[k]]; e < start[sorted[k] + 1]; e++)
      add_entry(&self, place[c->pattern.column[e]], c->value[e]);
    finish_row(&self, reduce(&self));
  }
  Index *pivot = NEW(arena, Index, c->pattern.rows), count = 0;
  bool *fixed = NEW(arena, bool, c->pattern.rows);
  for (Index j = 0; j < n; j++) {
    if (self.end[j] == 0) continue;
    add_tail(&self, j, 1);
    fixed[count] = reduce(&self) == NO_INDEX;
    finish_row(&self, NO_INDEX);
    pivot[count] = j;
    row_of[j] = count++;
  }
  for (size_t e = 0; e < self.entries.count; e++) {
    Triplet *entry = &self.entries.items[e];
    *entry = (Triplet){row_of[entry->row], order[entry->column], entry->value};
  }
  const Sparse rows = sparse_from_triplets(arena, count, n, self.entries.items, self.entries.count);
  arena_free(scratch);
  return (Echelon){rows, pivot, fixed};
}
