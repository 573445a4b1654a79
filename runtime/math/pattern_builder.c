// Unions of sparse rows, by marking columns.
#include "runtime/math/pattern_builder.h"

#include <stdlib.h>

PatternBuilder builder_new(Arena *arena, size_t columns) {
  PatternBuilder builder = {.arena = arena, .columns = columns};
  builder.last_row = NEW(arena, Index, columns);
  PUSH(arena, builder.start, 0);
  return builder;
}

void builder_add(PatternBuilder *builder, Index column) {
  builder->work++;
  if (builder->last_row[column] == builder->start.count) return;
  builder->last_row[column] = (Index)builder->start.count;
  PUSH(builder->arena, builder->column, column);
}

void builder_add_row(PatternBuilder *builder, const Pattern *from, size_t row) {
  for (Index e = from->start[row]; e < from->start[row + 1]; e++)
    builder_add(builder, from->column[e]);
}

static int compare_indices(const void *left, const void *right) {
  const Index a = *(const Index *)left, b = *(const Index *)right;
  return (a > b) - (a < b);
}

static void sort_indices(Index *items, size_t count) {
  if (count > 32) {
    qsort(items, count, sizeof *items, compare_indices);
    return;
  }
  for (size_t i = 1; i < count; i++) {
    const Index item = items[i];
    size_t at = i;
    for (; at > 0 && items[at - 1] > item; at--)
      items[at] = items[at - 1];
    items[at] = item;
  }
}

void builder_end_row(PatternBuilder *builder) {
  const Index first = builder->start.items[builder->start.count - 1];
  if (builder->column.count > first)
    sort_indices(builder->column.items + first, builder->column.count - first);
  PUSH(builder->arena, builder->start, (Index)builder->column.count);
}

Pattern builder_pattern(const PatternBuilder *builder) {
  return (Pattern){builder->start.count - 1, builder->columns, builder->start.items,
                   builder->column.items};
}

bool pattern_congruence(Arena *arena, const Pattern *a, const Pattern *b, size_t budget,
                        Pattern *out) {
  Arena *scratch = arena_child(arena);
  const Pattern transposed = pattern_transpose(scratch, a, NULL);
  const Pattern middle = b ? *b : pattern_identity(scratch, a->rows);
  PatternBuilder builder = builder_new(arena, a->columns);
  const size_t most_entries = budget / 16;
  bool affordable = true;
  for (Index i = 0; affordable && i < a->columns; i++) {
    builder_add(&builder, i);
    for (Index e = transposed.start[i]; e < transposed.start[i + 1]; e++) {
      const Index row = transposed.column[e];
      for (Index f = middle.start[row]; f < middle.start[row + 1]; f++)
        builder_add_row(&builder, a, middle.column[f]);
    }
    builder_end_row(&builder);
    affordable = builder.work <= budget && builder.column.count <= most_entries;
  }
  arena_free(scratch);
  *out = builder_pattern(&builder);
  return affordable;
}

Pattern pattern_identity(Arena *arena, size_t size) {
  Index *ascending = NEW(arena, Index, size + 1);
  for (Index i = 0; i <= size; i++)
    ascending[i] = i;
  return (Pattern){size, size, ascending, ascending};
}

Pattern pattern_copy(Arena *arena, Pattern pattern) {
  return (Pattern){pattern.rows, pattern.columns,
                   COPY(arena, Index, pattern.start, pattern.rows + 1),
                   COPY(arena, Index, pattern.column, pattern_entries(&pattern))};
}
