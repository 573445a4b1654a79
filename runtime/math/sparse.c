// Building, searching and multiplying compressed rows.
#include "runtime/math/sparse.h"

#include "runtime/base/quad.h"

// Turns counts, held one place late, into the starts of their buckets.
static void accumulate(Index *start, size_t buckets) {
  for (size_t i = 0; i < buckets; i++)
    start[i + 1] += start[i];
}

// The triplets' positions by row and then column: two stable counting sorts.
static const Index *sorted_triplets(Arena *arena, size_t rows, size_t columns,
                                    const Triplet *triplets, size_t count) {
  Index *next_in_row = NEW(arena, Index, rows + 1);
  Index *next_in_column = NEW(arena, Index, columns + 1);
  for (size_t t = 0; t < count; t++) {
    next_in_row[triplets[t].row + 1]++;
    next_in_column[triplets[t].column + 1]++;
  }
  accumulate(next_in_row, rows);
  accumulate(next_in_column, columns);
  Index *by_column = NEW(arena, Index, count), *by_row = NEW(arena, Index, count);
  for (size_t t = 0; t < count; t++)
    by_column[next_in_column[triplets[t].column]++] = (Index)t;
  for (size_t k = 0; k < count; k++)
    by_row[next_in_row[triplets[by_column[k]].row]++] = by_column[k];
  return by_row;
}

static bool repeats(const Triplet *triplets, const Index *order, size_t k) {
  return k > 0 && triplets[order[k]].row == triplets[order[k - 1]].row &&
         triplets[order[k]].column == triplets[order[k - 1]].column;
}

Sparse sparse_from_triplets(Arena *arena, size_t rows, size_t columns, const Triplet *triplets,
                            size_t count) {
  if (count >= NO_INDEX) arena_exhausted(arena);
  Arena *scratch = arena_child(arena);
  const Index *order = sorted_triplets(scratch, rows, columns, triplets, count);
  Index *start = NEW(arena, Index, rows + 1);
  for (size_t k = 0; k < count; k++)
    if (!repeats(triplets, order, k)) start[triplets[order[k]].row + 1]++;
  accumulate(start, rows);

  Index *column = NEW(arena, Index, start[rows]);
  double *value = NEW(arena, double, start[rows]);
  for (size_t k = 0, entries = 0; k < count; k++) {
    if (!repeats(triplets, order, k)) column[entries++] = triplets[order[k]].column;
    value[entries - 1] += triplets[order[k]].value;
  }
  arena_free(scratch);
  return (Sparse){{rows, columns, start, column}, value};
}

void row_stack_add(Arena *arena, RowStack *stack, const Sparse *more, Index offset) {
  for (size_t r = 0; r < more->pattern.rows; r++, stack->rows++)
    for (Index e = more->pattern.start[r]; e < more->pattern.start[r + 1]; e++)
      PUSH(arena, stack->entries, {stack->rows, offset + more->pattern.column[e], more->value[e]});
}

Sparse row_stack_matrix(Arena *arena, const RowStack *stack, size_t columns) {
  return sparse_from_triplets(arena, stack->rows, columns, stack->entries.items,
                              stack->entries.count);
}

Pattern pattern_transpose(Arena *arena, const Pattern *pattern, const Index **source) {
  const size_t entries = pattern_entries(pattern);
  // Each bucket's cursor ends where the next bucket starts, so the counts are held two places late.
  Index *start = NEW(arena, Index, pattern->columns + 2);
  Index *column = NEW(arena, Index, entries);
  Index *mirrored = source ? NEW(arena, Index, entries) : NULL;
  for (size_t e = 0; e < entries; e++)
    start[pattern->column[e] + 2]++;
  accumulate(start + 1, pattern->columns);
  for (size_t i = 0; i < pattern->rows; i++)
    for (Index e = pattern->start[i]; e < pattern->start[i + 1]; e++) {
      const Index place = start[pattern->column[e] + 1]++;
      column[place] = (Index)i;
      if (mirrored) mirrored[place] = e;
    }
  if (source) *source = mirrored;
  return (Pattern){pattern->columns, pattern->rows, start, column};
}

Index pattern_find(const Pattern *pattern, size_t row, size_t column) {
  Index low = pattern->start[row], high = pattern->start[row + 1];
  while (low < high) {
    const Index middle = low + (high - low) / 2;
    if (pattern->column[middle] == column) return middle;
    if (pattern->column[middle] < column)
      low = middle + 1;
    else
      high = middle;
  }
  return NO_INDEX;
}

size_t pattern_components(Arena *arena, const Pattern *graph, Index *component) {
  Arena *scratch = arena_child(arena);
  Index *stack = NEW(scratch, Index, graph->rows);
  for (size_t i = 0; i < graph->rows; i++)
    component[i] = NO_INDEX;
  Index count = 0;
  for (size_t first = 0; first < graph->rows; first++) {
    if (component[first] != NO_INDEX) continue;
    component[first] = count;
    stack[0] = (Index)first;
    for (size_t depth = 1; depth > 0;) {
      const Index node = stack[--depth];
      for (Index e = graph->start[node]; e < graph->start[node + 1]; e++) {
        const Index neighbour = graph->column[e];
        if (component[neighbour] != NO_INDEX) continue;
        component[neighbour] = count;
        stack[depth++] = neighbour;
      }
    }
    count++;
  }
  arena_free(scratch);
  return count;
}

ALWAYS_INLINE double row_product(const Sparse *a, size_t row, const double *x) {
  const Index *column = a->pattern.column;
  const double *value = a->value;
  size_t e = a->pattern.start[row];
  const size_t end = a->pattern.start[row + 1];
  double sum = 0;
  if (end - e >= 2 * (size_t)LANES) {
    Quad sums = {0};
    for (; e + LANES <= end; e += LANES)
      sums += QUAD_AT(value + e) * QUAD_OF(x, column + e);
    sum = quad_total(&sums);
  }
  for (; e < end; e++)
    sum += value[e] * x[column[e]];
  return sum;
}

VECTORISED double sparse_row_product(const Sparse *a, size_t row, const double *x) {
  return row_product(a, row, x);
}

VECTORISED void sparse_multiply(const Sparse *a, const double *x, double *out) {
  const Sparse own = *a;
  for (size_t i = 0; i < own.pattern.rows; i++)
    out[i] = row_product(&own, i, x);
}

VECTORISED void sparse_project(const Sparse *c, double *x) {
  const Index *start = c->pattern.start, *column = c->pattern.column;
  for (size_t r = 0; r < c->pattern.rows; r++) {
    const double along = row_product(c, r, x);
    for (size_t e = start[r], end = start[r + 1]; e < end; e++)
      x[column[e]] -= along * c->value[e];
  }
}

VECTORISED void sparse_add_transposed(const Sparse *a, const double *x, double *out) {
  const Index *start = a->pattern.start, *column = a->pattern.column;
  const double *value = a->value;
  for (size_t i = 0, rows = a->pattern.rows; i < rows; i++) {
    const double weight = x[i];
    for (size_t e = start[i], end = start[i + 1]; e < end; e++)
      out[column[e]] += value[e] * weight;
  }
}
