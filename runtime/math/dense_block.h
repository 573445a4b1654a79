// The one dense kernel of the supernodal routines: a tall block times at most LANES columns.
//
// Blocks are mostly too small to repay a call of the BLAS. Callers are VECTORISED and pass a
// constant number of columns, so that each instance keeps its sums in registers.
#ifndef TGM_MATH_DENSE_BLOCK_H
#define TGM_MATH_DENSE_BLOCK_H

#include "runtime/base/quad.h"

#include <stdbool.h>

// Runs call(arguments..., k) with k the constant that equals min(count, LANES), which is positive.
#define WITH_COLUMNS(count, call, ...)                                                             \
  ((count) == 1   ? call(__VA_ARGS__, 1)                                                           \
   : (count) == 2 ? call(__VA_ARGS__, 2)                                                           \
   : (count) == 3 ? call(__VA_ARGS__, 3)                                                           \
                  : call(__VA_ARGS__, 4))

// A(i, k) = a[i + k * a_stride], and B(k, j) = b[k * b_down + j * b_across].
typedef struct BlockProduct {
  const double *a, *b;
  size_t a_stride, b_down, b_across, depth;
} BlockProduct;

ALWAYS_INLINE void block_tile(BlockProduct p, size_t row, size_t vectors, bool accumulate,
                              double *out, size_t stride, size_t columns) {
  Quad sum[3][LANES];
  UNROLLED for (size_t j = 0; j < columns; j++) {
    UNROLLED for (size_t v = 0; v < vectors; v++) {
      sum[v][j] = accumulate ? QUAD_AT(out + row + v * LANES + j * stride) : (Quad){0};
    }
  }
  const double *a = p.a + row, *b = p.b;
  for (size_t k = 0; k < p.depth; k++, a += p.a_stride, b += p.b_down)
    UNROLLED for (size_t j = 0; j < columns; j++) {
      UNROLLED for (size_t v = 0; v < vectors; v++) {
        sum[v][j] -= QUAD_AT(a + v * LANES) * b[j * p.b_across];
      }
    }
  UNROLLED for (size_t j = 0; j < columns; j++) {
    UNROLLED for (size_t v = 0; v < vectors; v++) {
      QUAD_AT(out + row + v * LANES + j * stride) = sum[v][j];
    }
  }
}

// out -= A B, or without `accumulate` out = -A B. The rows are rounded up to a multiple of LANES.
ALWAYS_INLINE void block_subtract(BlockProduct p, size_t rows, bool accumulate, double *out,
                                  size_t stride, size_t columns) {
  const size_t lanes = LANES;
  size_t row = 0;
  for (; row + 2 * lanes < rows; row += 3 * lanes)
    block_tile(p, row, 3, accumulate, out, stride, columns);
  if (row + lanes < rows)
    block_tile(p, row, 2, accumulate, out, stride, columns);
  else if (row < rows)
    block_tile(p, row, 1, accumulate, out, stride, columns);
}

#endif
