// Works on a tile of a few rows and columns at a time, whose sums stay in registers.
#include "runtime/math/row_combinations.h"

#include "runtime/math/dense_block.h"

enum { MOST_VECTORS = 3 };

// `rows` rows of `out` from `first` on, in its first `vectors` vectors.
ALWAYS_INLINE void combine_tile(RowWeights weights, size_t length, const double *in, double *out,
                                size_t vectors, size_t first, size_t rows) {
  Quad sums[LANES][MOST_VECTORS] = {{{0}}};
  const double *weight = weights.value + first * weights.row_step;
  for (size_t k = 0; k < weights.columns; k++)
    UNROLLED for (size_t i = 0; i < rows; i++) {
      UNROLLED for (size_t v = 0; v < vectors; v++) {
        sums[i][v] += weight[i * weights.row_step + k * weights.column_step] *
                      QUAD_AT(in + k * length + v * LANES);
      }
    }
  UNROLLED for (size_t i = 0; i < rows; i++) {
    UNROLLED for (size_t v = 0; v < vectors; v++) {
      QUAD_AT(out + (first + i) * length + v * LANES) = sums[i][v];
    }
  }
}

// The last strip of columns overlaps the one before it, rather than be cut short.
ALWAYS_INLINE void combine_strips(RowWeights weights, size_t length, const double *in, double *out,
                                  size_t vectors) {
  const size_t width = vectors * LANES;
  for (size_t next = 0; next < length; next += width) {
    const size_t column = next + width <= length ? next : length - width;
    for (size_t first = 0; first < weights.rows; first += LANES)
      WITH_COLUMNS(weights.rows - first, combine_tile, weights, length, in + column, out + column,
                   vectors, first);
  }
}

static void combine_short_rows(RowWeights weights, size_t length, const double *in, double *out) {
  for (size_t i = 0; i < weights.rows; i++)
    for (size_t c = 0; c < length; c++) {
      double sum = 0;
      for (size_t k = 0; k < weights.columns; k++)
        sum += weights.value[i * weights.row_step + k * weights.column_step] * in[k * length + c];
      out[i * length + c] = sum;
    }
}

VECTORISED void combine_rows(RowWeights weights, size_t length, const double *in, double *out) {
  if (length >= (size_t)MOST_VECTORS * LANES)
    combine_strips(weights, length, in, out, MOST_VECTORS);
  else
    combine_short_rows(weights, length, in, out);
}
