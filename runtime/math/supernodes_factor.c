// Right-looking factorisation: finish a supernode, then subtract its outer product from later ones.
#include "runtime/math/dense_block.h"
#include "runtime/math/supernodes.h"

#include <float.h>

// The product A D B', where A is a supernode's first `depth` columns from some row on, and B is the
// top of A. `sign` is the supernode's; `panel` receives D B' unless that is NULL.
ALWAYS_INLINE BlockProduct outer_product(const double *a, size_t stride, size_t depth,
                                         const double *sign, double *panel) {
  if (!sign) return (BlockProduct){a, a, stride, stride, 1, depth};
  for (size_t k = 0; k < depth; k++)
    QUAD_AT(panel + k * LANES) = QUAD_AT(a + k * stride) * sign[k];
  return (BlockProduct){a, panel, stride, LANES, 1, depth};
}

// Finishes the columns from `done` on, given those before them.
ALWAYS_INLINE bool finish_columns(const Supernode *node, const double *sign, Triangle factor,
                                  size_t done, size_t columns) {
  const size_t stride = node->stride, rows = stride - done;
  const double *left = factor.value + node->value + done;
  double *block = factor.value + node->value + done * (stride + 1);
  double panel[SUPERNODE_MAX_WIDTH * LANES];
  if (done > 0)
    block_subtract(outer_product(left, stride, done, sign, panel), rows, true, block, stride,
                   columns);

  double top[LANES][LANES], reciprocal[LANES], d[LANES]; // `top` becomes the corner of L D
  UNROLLED for (size_t j = 0; j < columns; j++) {
    d[j] = sign ? sign[done + j] : 1;
    UNROLLED for (size_t i = j; i < columns; i++) {
      top[i][j] = block[i + j * stride];
      UNROLLED for (size_t k = 0; k < j; k++) top[i][j] -= top[i][k] * d[k] * top[j][k];
    }
    const double pivot = d[j] * top[j][j];
    if (!(pivot >= DBL_MIN && pivot <= DBL_MAX)) return false;
    // Written so that the root and the division run at the same time.
    factor.reciprocal[node->first + done + j] = reciprocal[j] = sqrt(pivot) * (1 / pivot);
    UNROLLED for (size_t i = j; i < columns; i++) top[i][j] *= reciprocal[j];
  }
  for (size_t row = 0; row < rows; row += LANES) {
    Quad solved[LANES];
    UNROLLED for (size_t j = 0; j < columns; j++) {
      solved[j] = QUAD_AT(block + row + j * stride);
      UNROLLED for (size_t k = 0; k < j; k++) solved[j] -= solved[k] * top[j][k];
      solved[j] *= d[j] * reciprocal[j];
    }
    UNROLLED for (size_t j = 0; j < columns; j++) QUAD_AT(block + row + j * stride) = solved[j];
  }
  UNROLLED for (size_t j = 1; j < columns; j++) {
    UNROLLED for (size_t i = 0; i < j; i++) {
      block[i + j * stride] = 0;
    }
  }
  return true;
}

ALWAYS_INLINE void scatter_add(const SupernodeLink *link, const double *update, size_t length,
                               double *value) {
  double *column = value + link->column;
  size_t b = 0;
  if (link->place[length - 1] - link->place[0] == length - 1) // the places are successive
    for (double *run = column + link->place[0]; b + LANES <= length; b += LANES)
      QUAD_AT(run + b) += QUAD_AT(update + b);
  for (; b < length; b++)
    column[link->place[b]] += update[b];
}

// Updates the later columns that are this supernode's rows from `a` on.
ALWAYS_INLINE void update_columns(const Supernode *node, const double *sign, double *value,
                                  double *scratch, size_t a, size_t columns) {
  const size_t rows = node->height - a, stride = node->stride;
  const double *below = value + node->value + a;
  double panel[SUPERNODE_MAX_WIDTH * LANES];
  block_subtract(outer_product(below, stride, node->width, sign, panel), rows, false, scratch,
                 stride, columns);
  for (size_t j = 0; j < columns; j++)
    scatter_add(&node->links[a + j - node->width], scratch + j * (stride + 1), rows - j, value);
}

// The same for all those columns, where D is 1.
ALWAYS_INLINE void update_in_strips(const Supernode *node, double *value, double *strips) {
  const size_t width = node->width, below = node->height - width;
  const size_t padded = (below + STRIP_ROWS - 1) / STRIP_ROWS * STRIP_ROWS;
  double *update = strips + padded * width;
  strips_pack(value + node->value + width, 1, node->stride, below, width, strips);
  for (size_t a = 0; a < below; a += STRIP_COLUMNS) {
    const size_t top = a / STRIP_ROWS * STRIP_ROWS;
    const double *first = strips + top * width;
    strips_multiply(first, below - top, width, first + (a - top), STRIP_ROWS, update + top, padded);
    for (size_t j = a; j < a + STRIP_COLUMNS && j < below; j++)
      scatter_add(&node->links[j], update + (j - a) * padded + j, below - j, value);
  }
}

// A narrow supernode goes faster without the scratch.
ALWAYS_INLINE bool eliminate_narrow(const Supernode *node, const double *sign, Triangle factor,
                                    size_t width) {
  if (!finish_columns(node, sign, factor, 0, width)) return false;
  double *value = factor.value;
  const size_t stride = node->stride, height = node->height;
  const double *block = value + node->value;
  for (size_t a = width; a < height; a++) {
    const SupernodeLink link = node->links[a - width];
    double *column = value + link.column, across[LANES];
    UNROLLED for (size_t k = 0; k < width; k++) across[k] =
        block[a + k * stride] * (sign ? sign[k] : 1);
    for (size_t b = a; b < height; b++) {
      double entry = column[link.place[b - a]];
      UNROLLED for (size_t k = 0; k < width; k++) entry -= block[b + k * stride] * across[k];
      column[link.place[b - a]] = entry;
    }
  }
  return true;
}

ALWAYS_INLINE bool eliminate(const Supernode *node, const double *sign, Triangle factor,
                             double *scratch) {
  if (node->width == 1) return eliminate_narrow(node, sign, factor, 1);
  if (node->width == 2) return eliminate_narrow(node, sign, factor, 2);
  for (size_t done = 0; done < node->width; done += LANES)
    if (!WITH_COLUMNS(node->width - done, finish_columns, node, sign, factor, done)) return false;
  if (!sign && supernode_is_large(node))
    update_in_strips(node, factor.value, scratch);
  else
    for (size_t a = node->width; a < node->height; a += LANES)
      WITH_COLUMNS(node->height - a, update_columns, node, sign, factor.value, scratch, a);
  return true;
}

// The constant NULL gives supernodes without signs a copy of the code that never multiplies by one.
VECTORISED bool branch_factor(const Supernodes *shape, const Branch *branch, Triangle factor,
                              double *scratch) {
  for (size_t c = 0; c < branch->children.count; c++) {
    const Supernode *boundary = &shape->branches[branch->children.items[c]].boundary;
    const double *update = factor.value + boundary->value;
    for (size_t a = 0, length = boundary->height; length > 0; a++, update += length--)
      scatter_add(&boundary->links[a], update, length, factor.value);
  }
  scratch += branch->scratch;
  for (const Supernode *node = branch->nodes; node < branch->end; node++)
    if (!(node->sign ? eliminate(node, node->sign, factor, scratch)
                     : eliminate(node, NULL, factor, scratch)))
      return false;
  return true;
}
