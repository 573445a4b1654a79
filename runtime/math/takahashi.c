// Takahashi's recursion for Z = (L D L')^-1 on the pattern of L, from the last column to the first
// (Takahashi, Fagan and Chen 1973; Rue and Martino 2007).
//
// Z L = L^-T D is upper triangular. For a few columns T, whose later rows are R, that gives
//   Z_RT L_TT = -Z_RR L_RT   and   Z_TT L_TT = L_TT^-T D_T - Z_RT' L_RT.
// Z on a supernode's rows is gathered into a dense symmetric front, which then grows by T.
#include "runtime/math/dense_block.h"
#include "runtime/math/supernodes.h"

#include <string.h>

// Rows that are not yet known are zeroed where a vector would reach them.
ALWAYS_INLINE void gather(const Supernode *node, const double *inverse, double *front) {
  const size_t stride = node->stride, width = node->width, height = node->height;
  for (size_t a = width; a < height; a++) {
    QUAD_AT(front + a * stride + (width - 1) / LANES * LANES) = (Quad){0};
    QUAD_AT(front + a * stride + stride - LANES) = (Quad){0};
  }
  for (size_t a = width; a < height; a++) {
    const SupernodeLink link = node->links[a - width];
    const double *column = inverse + link.column;
    for (size_t b = a; b < height; b++)
      front[b + a * stride] = front[a + b * stride] = column[link.place[b - a]];
  }
}

// X = X L_TT^-1
ALWAYS_INLINE void divide_rows(double *x, const double *top, const double *reciprocal, size_t rows,
                               size_t stride, size_t columns) {
  for (size_t row = 0; row < rows; row += LANES) {
    Quad solved[LANES];
    UNROLLED for (size_t back = 1; back <= columns; back++) {
      const size_t j = columns - back;
      solved[j] = QUAD_AT(x + row + j * stride);
      UNROLLED for (size_t k = j + 1; k < columns; k++) {
        solved[j] -= solved[k] * top[k + j * stride];
      }
      solved[j] *= reciprocal[j];
    }
    UNROLLED for (size_t j = 0; j < columns; j++) QUAD_AT(x + row + j * stride) = solved[j];
  }
}

// Turns -Z_RT' L_RT into Z_TT.
ALWAYS_INLINE void finish_corner(double *corner, const double *top, const double *reciprocal,
                                 const double *sign, size_t stride, size_t columns) {
  double z[LANES][LANES];
  UNROLLED for (size_t back = 1; back <= columns; back++) {
    const size_t j = columns - back;
    UNROLLED for (size_t up = 1; up <= back; up++) {
      const size_t i = columns - up;
      double sum = corner[i + j * stride];
      if (i == j) sum += reciprocal[j] * (sign ? sign[j] : 1);
      UNROLLED for (size_t k = j + 1; k < columns; k++) sum -= z[i][k] * top[k + j * stride];
      z[i][j] = z[j][i] = sum * reciprocal[j];
    }
  }
  UNROLLED for (size_t j = 0; j < columns; j++) {
    UNROLLED for (size_t i = 0; i < columns; i++) {
      corner[i + j * stride] = z[i][j];
    }
  }
}

ALWAYS_INLINE void invert_columns(const Supernode *node, Triangle factor, double *front,
                                  size_t done, size_t columns) {
  const size_t stride = node->stride, later = node->height - done - columns;
  const double *top = factor.value + node->value + done * (stride + 1);
  const double *reciprocal = factor.reciprocal + node->first + done;
  double *corner = front + done * (stride + 1), *right = corner + columns * stride;
  const BlockProduct product = {right, top + columns, stride, 1, stride, later};
  const size_t skip = columns == LANES ? LANES : 0; // T's own rows, if they fill a vector
  BlockProduct lower = product;
  lower.a += skip;
  block_subtract(lower, stride - done - skip, false, corner + skip, stride, columns);
  divide_rows(corner + skip, top, reciprocal, stride - done - skip, stride, columns);
  for (size_t b = 0; b < later; b++) {
    Quad row = {0};
    if (columns < LANES) row = QUAD_AT(right + b * stride);
    UNROLLED for (size_t j = 0; j < columns; j++) row[j] = corner[columns + b + j * stride];
    QUAD_AT(right + b * stride) = row;
  }
  double square[LANES * LANES];
  block_tile(product, 0, 1, false, square, LANES, columns);
  UNROLLED for (size_t j = 0; j < columns; j++) {
    UNROLLED for (size_t i = j; i < columns; i++) {
      corner[i + j * stride] = square[i + j * LANES];
    }
  }
  finish_corner(corner, top, reciprocal, node->sign ? node->sign + done : NULL, stride, columns);
}

VECTORISED void supernodes_invert(const Supernodes *shape, Triangle factor, double *inverse,
                                  double *front) {
  for (size_t s = shape->count; s-- > 0;) {
    const Supernode *node = &shape->nodes[s];
    gather(node, inverse, front);
    for (size_t group = (node->width + LANES - 1) / LANES; group-- > 0;)
      WITH_COLUMNS(node->width - group * LANES, invert_columns, node, factor, front, group * LANES);
    memcpy(inverse + node->value, front, (size_t)node->width * node->stride * sizeof *front);
  }
}
