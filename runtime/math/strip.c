// With AVX-512, the product of a strip fills 24 of the 32 registers. Other processors take it in
// the tiles of dense_block.h.
#include "runtime/math/strip.h"

#include "runtime/math/dense_block.h"

enum { WIDE = 8 };
typedef double Octet __attribute__((vector_size(WIDE * sizeof(double)), aligned(8), may_alias));
#define IN_FULL _Pragma("GCC unroll 8")

VECTORISED void strips_pack(const double *a, size_t down, size_t across, size_t rows, size_t depth,
                            double *strips) {
  for (size_t first = 0; first < rows; first += STRIP_ROWS)
    for (size_t k = 0; k < depth; k++, strips += STRIP_ROWS) {
      const double *from = a + first * down + k * across;
      if (down == 1 && first + STRIP_ROWS <= rows)
        IN_FULL for (size_t i = 0; i < STRIP_ROWS; i += LANES) {
          QUAD_AT(strips + i) = QUAD_AT(from + i);
        }
      else
        for (size_t i = 0; i < STRIP_ROWS; i++)
          strips[i] = first + i < rows ? from[i * down] : 0;
    }
}

ALWAYS_INLINE void wide_tile(BlockProduct p, size_t vectors, double *out, size_t stride) {
  Octet sum[STRIP_COLUMNS][STRIP_ROWS / WIDE];
  IN_FULL for (size_t j = 0; j < STRIP_COLUMNS; j++) {
    IN_FULL for (size_t v = 0; v < vectors; v++) sum[j][v] = (Octet){0};
  }
  const double *a = p.a, *b = p.b;
  for (size_t k = 0; k < p.depth; k++, a += STRIP_ROWS, b += p.b_down)
    IN_FULL for (size_t j = 0; j < STRIP_COLUMNS; j++) {
      IN_FULL for (size_t v = 0; v < vectors; v++) sum[j][v] -= ((const Octet *)a)[v] * b[j];
    }
  IN_FULL for (size_t j = 0; j < STRIP_COLUMNS; j++) {
    IN_FULL for (size_t v = 0; v < vectors; v++)((Octet *)(out + j * stride))[v] = sum[j][v];
  }
}

VECTORISED void strips_multiply(const double *strips, size_t rows, size_t depth, const double *b,
                                size_t b_down, double *out, size_t stride) {
  const bool wide = VECTOR_LANES == WIDE;
  for (size_t first = 0; first < rows; first += STRIP_ROWS) {
    const size_t count = rows - first < STRIP_ROWS ? rows - first : STRIP_ROWS;
    BlockProduct product = {strips + first * depth, b, STRIP_ROWS, b_down, 1, depth};
    if (!wide)
      for (size_t j = 0; j < STRIP_COLUMNS; j += LANES, product.b += LANES)
        block_subtract(product, count, false, out + first + j * stride, stride, LANES);
    else if (count > STRIP_ROWS - WIDE)
      wide_tile(product, 3, out + first, stride);
    else if (count > WIDE)
      wide_tile(product, 2, out + first, stride);
    else
      wide_tile(product, 1, out + first, stride);
  }
}
