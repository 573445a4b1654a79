// Sparse matrices in compressed rows, and undirected graphs in the same form.
#ifndef TGM_MATH_SPARSE_H
#define TGM_MATH_SPARSE_H

#include "runtime/base/index.h"

// Row i holds the entries start[i] to start[i + 1] - 1, by increasing column. A symmetric matrix
// stores both triangles. A graph is a symmetric pattern with an empty diagonal.
typedef struct Pattern {
  size_t rows, columns;
  const Index *start;
  const Index *column;
} Pattern;

typedef struct Sparse {
  Pattern pattern;
  const double *value;
} Sparse;

typedef struct Triplet {
  Index row, column;
  double value;
} Triplet;
typedef LIST(Triplet) TripletList;

static inline size_t pattern_entries(const Pattern *pattern) {
  return pattern->start[pattern->rows];
}

// Repeated positions are summed, and zeros are kept. Linear time.
Sparse sparse_from_triplets(Arena *arena, size_t rows, size_t columns, const Triplet *triplets,
                            size_t count);

// A matrix that grows by whole rows. It is empty when zeroed.
typedef struct RowStack {
  TripletList entries;
  Index rows;
} RowStack;

// Appends the rows of `more`, moved right by `offset` columns.
void row_stack_add(Arena *arena, RowStack *stack, const Sparse *more, Index offset);
Sparse row_stack_matrix(Arena *arena, const RowStack *stack, size_t columns);

// If `source` is not NULL, (*source)[e] is the entry of `pattern` that entry e of the result
// mirrors.
Pattern pattern_transpose(Arena *arena, const Pattern *pattern, const Index **source);

// The entry at (row, column), or NO_INDEX.
Index pattern_find(const Pattern *pattern, size_t row, size_t column);

// Numbers a graph's connected components from 0, by their first node, and returns how many.
size_t pattern_components(Arena *arena, const Pattern *graph, Index *component);

// (A x)_row
double sparse_row_product(const Sparse *a, size_t row, const double *x);
// out = A x
void sparse_multiply(const Sparse *a, const double *x, double *out);
// out += A' x
void sparse_add_transposed(const Sparse *a, const double *x, double *out);
// Removes x's part along each row of C in turn. For rows of unit length, that projects x onto
// C x = 0 if they are orthogonal, or form orthogonal sets whose projections commute.
void sparse_project(const Sparse *c, double *x);

#endif
