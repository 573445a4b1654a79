// Matches the rows of two tables as multisets, by sorting their hashes.
#include "src/compare/new_rows.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

typedef struct HashedRow {
  uint64_t hash;
  Index row;
} HashedRow;

const Column *table_column(const Table *table, const char *name) {
  for (size_t c = 0; table && c < table->column_count; c++)
    if (strcmp(table->columns[c].name, name) == 0) return &table->columns[c];
  return NULL;
}

uint64_t number_hash(double x, uint64_t seed) {
  const double unsigned_zero = x + 0.0;
  return XXH3_64bits_withSeed(&unsigned_zero, sizeof unsigned_zero, seed);
}

uint64_t cell_hash(const Column *column, Index row, uint64_t seed) {
  if (row == NO_INDEX || !column->text[row]) return seed;
  if (!column->number)
    return XXH3_64bits_withSeed(column->text[row], strlen(column->text[row]), seed);
  return number_hash(column->number[row], seed);
}

static int by_hash(const void *first, const void *second) {
  const HashedRow *a = first, *b = second;
  if (a->hash != b->hash) return a->hash < b->hash ? -1 : 1;
  return (a->row > b->row) - (a->row < b->row);
}

// The sum over the shared columns, so that their order does not matter.
static const HashedRow *sorted_rows(Arena *arena, const Table *table, const Table *other) {
  HashedRow *rows = NEW(arena, HashedRow, table->row_count);
  for (size_t c = 0; c < table->column_count; c++) {
    const Column *column = &table->columns[c];
    const uint64_t seed = XXH3_64bits(column->name, strlen(column->name));
    const bool shared = table_column(other, column->name) != NULL;
    for (Index r = 0; r < table->row_count; r++)
      rows[r] = (HashedRow){rows[r].hash + (shared ? cell_hash(column, r, seed) : 0), r};
  }
  qsort(rows, table->row_count, sizeof *rows, by_hash);
  return rows;
}

static const Table *without_rows(Arena *arena, const Table *table, const bool *dropped) {
  IndexList kept = {0};
  for (Index r = 0; r < table->row_count; r++)
    if (!dropped[r]) PUSH(arena, kept, r);
  Column *columns = COPY(arena, Column, table->columns, table->column_count);
  for (Column *column = columns; column < columns + table->column_count; column++) {
    const char **text = NEW(arena, const char *, kept.count);
    double *number = column->number ? NEW(arena, double, kept.count) : NULL;
    size_t stray = SIZE_MAX;
    for (size_t k = 0; k < kept.count; k++) {
      text[k] = column->text[kept.items[k]];
      if (number) number[k] = column->number[kept.items[k]];
      if (kept.items[k] == column->stray_row) stray = k;
    }
    column->text = text, column->number = number, column->stray_row = stray;
  }
  size_t *line = NEW(arena, size_t, kept.count);
  for (size_t k = 0; k < kept.count; k++)
    line[k] = table->line[kept.items[k]];
  Table *rest = COPY(arena, Table, table, 1);
  rest->row_count = kept.count, rest->columns = columns, rest->line = line;
  return rest;
}

// Where the fitted rows repeat each other, as those of a lone count do, new ones match by chance.
HeldOutRows held_out_rows(Arena *arena, const Table *given, const Table *fitted) {
  if (!fitted) return (HeldOutRows){given, 0, 0};
  const HashedRow *ours = sorted_rows(arena, given, fitted);
  const HashedRow *theirs = sorted_rows(arena, fitted, given);
  bool *matched = NEW(arena, bool, given->row_count);
  size_t matches = 0, repeats = 0;
  for (size_t k = 0, next = 0; k < fitted->row_count; k++) {
    if (k > 0 && theirs[k].hash == theirs[k - 1].hash) repeats++;
    while (next < given->row_count && ours[next].hash < theirs[k].hash)
      next++;
    if (next == given->row_count || ours[next].hash != theirs[k].hash) continue;
    matched[ours[next++].row] = true;
    matches++;
  }
  const bool by_chance = 10 * repeats > fitted->row_count;
  if (matches < fitted->row_count) return (HeldOutRows){given, 0, by_chance ? 0 : matches};
  return (HeldOutRows){without_rows(arena, given, matched), matches, 0};
}
