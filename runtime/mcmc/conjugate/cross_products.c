// Adds up products of the rows of J and of the residuals, one weight at a time.
#include "runtime/mcmc/conjugate/cross_products.h"

#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

enum { PRODUCT_BUDGET = 200000000 }; // about a second's multiplications

// A sparse matrix that is built a row at a time, by adding to its entries in any order.
typedef struct RowSums {
  Arena *arena;
  PatternBuilder pattern;
  LIST(double) values;
  double *row;
} RowSums;

static RowSums row_sums_new(Arena *arena, size_t columns) {
  return (RowSums){arena, builder_new(arena, columns), .row = NEW(arena, double, columns)};
}

static void add(RowSums *sums, Index column, double value) {
  if (sums->row[column] == 0) builder_add(&sums->pattern, column);
  sums->row[column] += value;
}

static void end_row(RowSums *sums) {
  builder_end_row(&sums->pattern);
  const IndexList *columns = &sums->pattern.column;
  while (sums->values.count < columns->count) {
    double *entry = &sums->row[columns->items[sums->values.count]];
    PUSH(sums->arena, sums->values, *entry);
    *entry = 0;
  }
}

// Adds the part of two residuals' product to the sums.
typedef void PairAdder(RowSums *sums, const Sparse *jacobian, Index left, Index right,
                       const void *context);

static Sparse sum_by_weight(Arena *arena, const LinearModel *linear, size_t columns,
                            PairAdder *add_pair, const void *context) {
  RowSums sums = row_sums_new(arena, columns);
  const Pattern *members = &linear->members;
  for (size_t p = 0; p < linear->precisions.count; p++) {
    const Index k = (Index)linear->precisions.items[p].order;
    for (Index g = 0; g < k * k; g++) {
      for (Index e = members->start[p]; e < members->start[p + 1]; e++)
        add_pair(&sums, &linear->jacobian, members->column[e] + g / k, members->column[e] + g % k,
                 context);
      end_row(&sums);
    }
  }
  return (Sparse){builder_pattern(&sums.pattern), sums.values.items};
}

static void add_rows(RowSums *sums, const Sparse *jacobian, Index left, Index right,
                     const void *context) {
  const Pattern *rows = &jacobian->pattern, *precision = context;
  for (Index e = rows->start[left]; e < rows->start[left + 1]; e++) {
    const Index i = rows->column[e];
    Index at = precision->start[i];
    for (Index f = rows->start[right]; f < rows->start[right + 1]; f++, at++) {
      if (precision->column[at] != rows->column[f])
        at = pattern_find(precision, i, rows->column[f]);
      add(sums, at, jacobian->value[e] * jacobian->value[f]);
    }
  }
}

// Which residuals are multiplied together: those of one vector.
static Pattern pairs_of(Arena *arena, const LinearModel *linear) {
  const size_t rows = linear->jacobian.pattern.rows;
  const Pattern *members = &linear->members;
  TripletList pairs = {0};
  for (size_t p = 0; p < linear->precisions.count; p++) {
    const Index k = (Index)linear->precisions.items[p].order;
    for (Index e = members->start[p]; e < members->start[p + 1]; e++)
      for (Index g = 0; g < k * k; g++)
        PUSH(arena, pairs, {members->column[e] + g / k, members->column[e] + g % k, 1});
  }
  return sparse_from_triplets(arena, rows, rows, pairs.items, pairs.count).pattern;
}

bool cross_products_of(Arena *arena, const LinearModel *linear, CrossProducts *products) {
  Arena *scratch = arena_child(arena);
  const Pattern pairs = pairs_of(scratch, linear);
  const bool sparse = pattern_congruence(arena, &linear->jacobian.pattern, &pairs, PRODUCT_BUDGET,
                                         &products->pattern);
  arena_free(scratch);
  if (sparse)
    products->by_weight = sum_by_weight(arena, linear, pattern_entries(&products->pattern),
                                        add_rows, &products->pattern);
  return sparse;
}

static void add_residuals(RowSums *sums, const Sparse *jacobian, Index left, Index right,
                          const void *context) {
  const double *residual = context;
  const Pattern *rows = &jacobian->pattern;
  for (Index e = rows->start[left]; e < rows->start[left + 1]; e++)
    add(sums, rows->column[e], jacobian->value[e] * residual[right] / 2);
  for (Index e = rows->start[right]; e < rows->start[right + 1]; e++)
    add(sums, rows->column[e], jacobian->value[e] * residual[left] / 2);
  add(sums, (Index)rows->columns, residual[left] * residual[right]);
}

Sparse residual_products(Arena *arena, const LinearModel *linear, const double *origin) {
  const Pattern *shape = &linear->jacobian.pattern;
  Arena *scratch = arena_child(arena);
  double *residual = NEW(scratch, double, shape->rows);
  sparse_multiply(&linear->jacobian, origin, residual);
  vector_add_scaled(shape->rows, 1, linear->offset, residual);
  const Sparse products = sum_by_weight(arena, linear, shape->columns + 1, add_residuals, residual);
  arena_free(scratch);
  return products;
}
