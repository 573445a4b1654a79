// Triangular solves and products, a few columns at a time, so that each index serves several
// entries.
#include "runtime/math/dense_block.h"
#include "runtime/math/supernodes.h"

// A large factor's solves wait on memory. They read it straight through, but in strides too short
// and uneven for the processor to see that, so each few columns ask for as many values further on.
enum { READ_AHEAD = 1024 };

ALWAYS_INLINE void prefetch(const double *value, size_t first, size_t end) {
  for (size_t k = first; k < end; k += CACHE_LINE)
    __builtin_prefetch(value + k);
}

ALWAYS_INLINE void forward_columns(const Supernode *node, Triangle factor, double *x,
                                   size_t storage, size_t done, size_t columns) {
  const size_t stride = node->stride, first = node->first + done;
  const double *block = factor.value + node->value + done * stride;
  double solved[LANES];
  const size_t ahead = node->value + done * stride + READ_AHEAD;
  if (columns > 1 && ahead + columns * stride <= storage)
    prefetch(factor.value, ahead, ahead + columns * stride);
  UNROLLED for (size_t j = 0; j < columns; j++) {
    solved[j] = x[first + j];
    UNROLLED for (size_t k = 0; k < j; k++) solved[j] -= block[done + j + k * stride] * solved[k];
    x[first + j] = solved[j] *= factor.reciprocal[first + j];
  }
  const Index *row = node->slot;
  const size_t height = node->height;
  size_t a = done + columns;
  for (; columns > 1 && a + LANES <= height; a += LANES) {
    Quad change = QUAD_AT(block + a) * solved[0];
    UNROLLED for (size_t k = 1; k < columns; k++) change +=
        QUAD_AT(block + a + k * stride) * solved[k];
    UNROLLED for (size_t i = 0; i < LANES; i++) x[row[a + i]] -= change[i];
  }
  for (; a < height; a++) {
    double entry = x[row[a]];
    UNROLLED for (size_t k = 0; k < columns; k++) entry -= block[a + k * stride] * solved[k];
    x[row[a]] = entry;
  }
}

// Most supernodes have one or two columns, and go faster without the loop over them.
VECTORISED void branch_solve(const Supernodes *shape, const Branch *branch, Triangle factor,
                             double *x) {
  const size_t storage = shape->storage;
  for (size_t a = 0; a < branch->boundary.height; a++)
    x[branch->boundary.first + a] = 0;
  for (size_t c = 0; c < branch->children.count; c++) {
    const Supernode *boundary = &shape->branches[branch->children.items[c]].boundary;
    for (size_t a = 0; a < boundary->height; a++)
      x[boundary->slot[a]] += x[boundary->first + a];
  }
  for (const Supernode *node = branch->nodes; node < branch->end; node++) {
    if (node->width == 1)
      forward_columns(node, factor, x, storage, 0, 1);
    else if (node->width == 2)
      forward_columns(node, factor, x, storage, 0, 2);
    else
      for (size_t done = 0; done < node->width; done += LANES)
        WITH_COLUMNS(node->width - done, forward_columns, node, factor, x, storage, done);
  }
}

// sums = the product of x with a few columns, on the rows below them.
ALWAYS_INLINE void multiply_below(const Supernode *node, const double *block, const double *x,
                                  double *sums, size_t done, size_t columns) {
  const Index *row = node->row;
  const size_t stride = node->stride, whole = (size_t)node->height / LANES * LANES;
  size_t a = node->height;
  UNROLLED for (size_t j = 0; j < columns; j++) sums[j] = 0;
  // From the bottom up, since the nearest rows are the last to have been solved.
  for (const size_t end = whole > done + LANES ? whole : done + columns; a > end; a--)
    UNROLLED for (size_t j = 0; j < columns; j++) {
      sums[j] += block[a - 1 + j * stride] * x[row[a - 1]];
    }
  if (a == done + columns) return;
  Quad lanes[LANES] = {{0}};
  for (; a > done + LANES; a -= LANES) {
    const Quad known = QUAD_OF(x, row + a - LANES);
    UNROLLED for (size_t j = 0; j < columns; j++) {
      lanes[j] += QUAD_AT(block + a - LANES + j * stride) * known;
    }
  }
  UNROLLED for (size_t j = 0; j < columns; j++) {
    UNROLLED for (size_t i = columns; i < LANES; i++) {
      sums[j] += block[done + i + j * stride] * x[row[done + i]];
    }
    sums[j] += quad_total(&lanes[j]);
  }
}

ALWAYS_INLINE void backward_columns(const Supernode *node, Triangle factor, double *x, size_t done,
                                    size_t columns) {
  const size_t stride = node->stride, first = node->first + done;
  const double *block = factor.value + node->value + done * stride;
  double solved[LANES];
  const size_t at = node->value + done * stride;
  if (columns > 1 && at >= READ_AHEAD)
    prefetch(factor.value, at - READ_AHEAD, at - READ_AHEAD + columns * stride);
  multiply_below(node, block, x, solved, done, columns);
  UNROLLED for (size_t j = 0; j < columns; j++) solved[j] = x[first + j] - solved[j];
  UNROLLED for (size_t back = 1; back <= columns; back++) {
    const size_t j = columns - back;
    x[first + j] = solved[j] *= factor.reciprocal[first + j];
    UNROLLED for (size_t k = 0; k < j; k++) solved[k] -= block[done + j + k * stride] * solved[j];
  }
}

VECTORISED void branch_solve_transposed(const Branch *branch, Triangle factor, double *x) {
  for (const Supernode *node = branch->end; node != branch->nodes;) {
    node--;
    if (node->width == 1)
      backward_columns(node, factor, x, 0, 1);
    else if (node->width == 2)
      backward_columns(node, factor, x, 0, 2);
    else
      for (size_t group = (node->width + LANES - 1) / LANES; group-- > 0;)
        WITH_COLUMNS(node->width - group * LANES, backward_columns, node, factor, x, group * LANES);
  }
}

ALWAYS_INLINE void multiply_columns(const Supernode *node, Triangle factor, double *x, size_t done,
                                    size_t columns) {
  const size_t stride = node->stride, first = node->first + done;
  const double *block = factor.value + node->value + done * stride;
  double sums[LANES];
  multiply_below(node, block, x, sums, done, columns);
  UNROLLED for (size_t j = 0; j < columns; j++) {
    UNROLLED for (size_t i = j; i < columns; i++) {
      sums[j] += block[done + i + j * stride] * x[first + i];
    }
    x[first + j] = sums[j];
  }
}

VECTORISED void branch_multiply_transposed(const Branch *branch, Triangle factor, double *x) {
  for (const Supernode *node = branch->nodes; node < branch->end; node++) {
    for (size_t done = 0; done < node->width; done += LANES)
      WITH_COLUMNS(node->width - done, multiply_columns, node, factor, x, done);
  }
}

VECTORISED double supernodes_log_det(const Supernodes *shape, Triangle factor) {
  const size_t n = shape->size;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t j = 0; j < n; j++)
    sum += log(factor.reciprocal[j]);
  return -2 * sum;
}
