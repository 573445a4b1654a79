// Takahashi's recursion for Z = (L D L')^-1 on the pattern of L, from the last column to the first
// (Takahashi, Fagan and Chen 1973; Rue and Martino 2007).
//
// Z L = L^-T D is upper triangular. For a few columns T, whose later rows are R, that gives
//   Z_RT L_TT = -Z_RR L_RT   and   Z_TT L_TT = L_TT^-T D_T - Z_RT' L_RT.
// Z on a supernode's rows is gathered into a dense symmetric front, which then grows by T. For a
// large supernode, most of that front is never stored: its part in all the Z_RT is taken at once.
#include "runtime/math/dense_block.h"
#include "runtime/math/supernodes.h"

#include <string.h>

// The front's first `near` rows and columns. Rows that are not yet known are zeroed where a vector
// would reach them.
ALWAYS_INLINE void gather(const Supernode *node, const double *inverse, size_t near,
                          double *front) {
  const size_t stride = node->stride, width = node->width, height = node->height;
  for (size_t a = width; a < height; a++) {
    QUAD_AT(front + a * stride + (width - 1) / LANES * LANES) = (Quad){0};
    QUAD_AT(front + a * stride + stride - LANES) = (Quad){0};
  }
  for (size_t a = width; a < height && a < near; a++) {
    const SupernodeLink link = node->links[a - width];
    const double *column = inverse + link.column;
    for (size_t b = a; b < height; b++)
      front[b + a * stride] = front[a + b * stride] = column[link.place[b - a]];
  }
}

// Takes Z on the supernode's rows below its own columns, in the `count` columns that are those rows
// from number `a` on. Each STRIP_COLUMNS of them make one panel, stored by rows.
ALWAYS_INLINE void gather_panels(const Supernode *node, const double *inverse, size_t a,
                                 size_t count, double *panels) {
  const size_t below = node->height - node->width;
  for (size_t k = 0; k < a + count; k++) {
    const double *column = inverse + node->links[k].column;
    const Index *place = node->links[k].place;
    for (size_t first = 0; first < count; first += STRIP_COLUMNS) {
      double *row = panels + first * below + k * STRIP_COLUMNS;
      const size_t b = a + first, last = b + STRIP_COLUMNS - 1;
      if (k <= b && last < below && place[last - k] - place[b - k] == last - b)
        memcpy(row, column + place[b - k], STRIP_COLUMNS * sizeof *row);
      else
        for (size_t j = k < b ? b : k; j <= last && j < below; j++)
          row[j - b] = column[place[j - k]];
    }
  }
  for (size_t j = 0; j < count; j++) {
    const SupernodeLink link = node->links[a + j];
    const double *column = inverse + link.column;
    double *to = panels + (j - j % STRIP_COLUMNS) * below + j % STRIP_COLUMNS;
    for (size_t k = a + j + 1; k < below; k++)
      to[k * STRIP_COLUMNS] = column[link.place[k - a - j]];
  }
}

// Sets the supernode's own columns of the front, from row `near` on, to -Z L over the rows below
// them. It finds the transpose, in which Z is the operand that needs no strips.
ALWAYS_INLINE void start_far_rows(const Supernode *node, const double *value, const double *inverse,
                                  size_t near, double *front, double *strips) {
  const size_t stride = node->stride, width = node->width, below = node->height - width;
  double *panels = strips + SUPERNODE_MAX_WIDTH * below;
  double product[STRIP_COLUMNS * SUPERNODE_MAX_WIDTH];
  strips_pack(value + node->value + width, stride, 1, width, below, strips);
  for (size_t t = 0; t < width; t++)
    QUAD_AT(front + t * stride + stride - LANES) = (Quad){0};
  for (size_t a = near; a < node->height; a += STRIP_COLUMNS) {
    const size_t count = node->height - a < STRIP_COLUMNS ? node->height - a : STRIP_COLUMNS;
    const size_t left = node->height - a, within = (a - near) % SUPERNODE_GATHERED;
    if (within == 0)
      gather_panels(node, inverse, a - width, left < SUPERNODE_GATHERED ? left : SUPERNODE_GATHERED,
                    panels);
    strips_multiply(strips, width, below, panels + within * below, STRIP_COLUMNS, product,
                    SUPERNODE_MAX_WIDTH);
    for (size_t t = 0; t < width; t++)
      for (size_t j = 0; j < count; j++)
        front[a + j + t * stride] = product[t + j * SUPERNODE_MAX_WIDTH];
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
                                  size_t near, size_t done, size_t columns) {
  const size_t stride = node->stride, later = node->height - done - columns;
  const double *top = factor.value + node->value + done * (stride + 1);
  const double *reciprocal = factor.reciprocal + node->first + done;
  double *corner = front + done * (stride + 1), *right = corner + columns * stride;
  const BlockProduct product = {right, top + columns, stride, 1, stride, later};
  const size_t skip = columns == LANES ? LANES : 0; // T's own rows, if they fill a vector
  BlockProduct lower = product;
  lower.a += skip;
  block_subtract(lower, near - done - skip, false, corner + skip, stride, columns);
  BlockProduct far = product;
  far.a += near - done;
  far.depth = node->width - done - columns;
  block_subtract(far, stride - near, true, corner + (near - done), stride, columns);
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

VECTORISED void branch_invert(const Branch *branch, Triangle factor, double *inverse, double *front,
                              double *scratch) {
  const Supernode *boundary = &branch->boundary;
  double *known = inverse + boundary->value; // Z on the boundary, where the update matrix was
  for (size_t a = 0; a < boundary->height; a++)
    for (size_t b = a; b < boundary->height; b++)
      *known++ = inverse[boundary->links[a].column + boundary->links[a].place[b - a]];
  front += branch->front, scratch += branch->scratch;
  for (const Supernode *node = branch->end; node != branch->nodes;) {
    node--;
    const size_t groups = (node->width + LANES - 1) / LANES;
    const size_t near = supernode_is_large(node) ? groups * LANES : node->stride;
    gather(node, inverse, near, front);
    if (near < node->stride) start_far_rows(node, factor.value, inverse, near, front, scratch);
    for (size_t group = groups; group-- > 0;)
      WITH_COLUMNS(node->width - group * LANES, invert_columns, node, factor, front, near,
                   group * LANES);
    memcpy(inverse + node->value, front, (size_t)node->width * node->stride * sizeof *front);
  }
}
