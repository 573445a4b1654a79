// The product of a small matrix and one with long rows.
#ifndef TGM_MATH_ROW_COMBINATIONS_H
#define TGM_MATH_ROW_COMBINATIONS_H

#include <stddef.h>

// The small matrix, whose entry (i, k) is value[i * row_step + k * column_step].
typedef struct RowWeights {
  const double *value;
  size_t rows, columns, row_step, column_step;
} RowWeights;

// A matrix that is stored by rows, and the transpose of one.
static inline RowWeights row_weights(const double *value, size_t rows, size_t columns) {
  return (RowWeights){value, rows, columns, columns, 1};
}

static inline RowWeights transposed_weights(const double *value, size_t rows, size_t columns) {
  return (RowWeights){value, columns, rows, 1, columns};
}

// out = weights in, for rows of `length` values that lie end to end. The two may not overlap.
void combine_rows(RowWeights weights, size_t length, const double *in, double *out);

#endif
