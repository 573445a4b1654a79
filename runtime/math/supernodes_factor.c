// Right-looking factorisation: finish a supernode, then subtract its outer product from later ones.
#include "runtime/math/dense_block.h"
#include "runtime/math/supernodes.h"

#include <float.h>

// Finishes the columns from `done` on, given those before them.
ALWAYS_INLINE bool finish_columns(const Supernode *node, Triangle factor, size_t done,
                                  size_t columns) {
  const size_t stride = node->stride, rows = stride - done;
  const double *left = factor.value + node->value + done;
  double *block = factor.value + node->value + done * (stride + 1);
  if (done > 0)
    block_subtract((BlockProduct){left, left, stride, stride, 1, done}, rows, true, block, stride,
                   columns);

  double top[LANES][LANES], reciprocal[LANES];
  UNROLLED for (size_t j = 0; j < columns; j++) {
    UNROLLED for (size_t i = j; i < columns; i++) {
      top[i][j] = block[i + j * stride];
      UNROLLED for (size_t k = 0; k < j; k++) top[i][j] -= top[i][k] * top[j][k];
    }
    const double pivot = top[j][j];
    if (!(pivot >= DBL_MIN && pivot <= DBL_MAX)) return false;
    // The root and the division overlap.
    factor.reciprocal[node->first + done + j] = reciprocal[j] = sqrt(pivot) * (1 / pivot);
    UNROLLED for (size_t i = j; i < columns; i++) top[i][j] *= reciprocal[j];
  }
  for (size_t row = 0; row < rows; row += LANES) {
    Quad solved[LANES];
    UNROLLED for (size_t j = 0; j < columns; j++) {
      solved[j] = QUAD_AT(block + row + j * stride);
      UNROLLED for (size_t k = 0; k < j; k++) solved[j] -= solved[k] * top[j][k];
      solved[j] *= reciprocal[j];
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
ALWAYS_INLINE void update_columns(const Supernode *node, double *value, double *scratch, size_t a,
                                  size_t columns) {
  const size_t rows = node->height - a, stride = node->stride;
  const double *below = value + node->value + a;
  block_subtract((BlockProduct){below, below, stride, stride, 1, node->width}, rows, false, scratch,
                 stride, columns);
  for (size_t j = 0; j < columns; j++)
    scatter_add(&node->links[a + j - node->width], scratch + j * (stride + 1), rows - j, value);
}

// A narrow supernode goes faster without the scratch.
ALWAYS_INLINE void update_directly(const Supernode *node, double *value, size_t width) {
  const size_t stride = node->stride, height = node->height;
  const double *block = value + node->value;
  for (size_t a = width; a < height; a++) {
    const SupernodeLink link = node->links[a - width];
    double *column = value + link.column, across[LANES];
    UNROLLED for (size_t k = 0; k < width; k++) across[k] = block[a + k * stride];
    for (size_t b = a; b < height; b++) {
      double entry = column[link.place[b - a]];
      UNROLLED for (size_t k = 0; k < width; k++) entry -= block[b + k * stride] * across[k];
      column[link.place[b - a]] = entry;
    }
  }
}

VECTORISED bool supernodes_factor(const Supernodes *shape, Triangle factor, double *scratch) {
  for (size_t s = 0; s < shape->count; s++) {
    const Supernode *node = &shape->nodes[s];
    for (size_t done = 0; done < node->width; done += LANES)
      if (!WITH_COLUMNS(node->width - done, finish_columns, node, factor, done)) return false;
    if (node->width == 1)
      update_directly(node, factor.value, 1);
    else if (node->width == 2)
      update_directly(node, factor.value, 2);
    else
      for (size_t a = node->width; a < node->height; a += LANES)
        WITH_COLUMNS(node->height - a, update_columns, node, factor.value, scratch, a);
  }
  return true;
}
