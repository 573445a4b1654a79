// Works on a strip of columns at a time, whose sums stay in registers and whose rows stay in cache.
#include "runtime/math/row_combinations.h"

#include "runtime/base/simd.h"

enum { WIDE_STRIP = 32, NARROW_STRIP = 8 };

ALWAYS_INLINE void combine_strip(RowWeights weights, size_t length, const double *in, double *out,
                                 size_t width) {
  for (size_t i = 0; i < weights.rows; i++) {
    double sums[WIDE_STRIP] = {0};
    for (size_t k = 0; k < weights.columns; k++) {
      const double weight = weights.value[i * weights.row_step + k * weights.column_step];
#pragma GCC unroll 32
      for (size_t c = 0; c < width; c++)
        sums[c] += weight * in[k * length + c];
    }
#pragma GCC unroll 32
    for (size_t c = 0; c < width; c++)
      out[i * length + c] = sums[c];
  }
}

// The last strip overlaps the one before it, rather than be cut short.
ALWAYS_INLINE void combine_strips(RowWeights weights, size_t length, const double *in, double *out,
                                  size_t width) {
  for (size_t next = 0; next < length; next += width) {
    const size_t first = next + width <= length ? next : length - width;
    combine_strip(weights, length, in + first, out + first, width);
  }
}

VECTORISED void combine_rows(RowWeights weights, size_t length, const double *in, double *out) {
  if (length >= WIDE_STRIP)
    combine_strips(weights, length, in, out, WIDE_STRIP);
  else if (length >= NARROW_STRIP)
    combine_strips(weights, length, in, out, NARROW_STRIP);
  else
    combine_strips(weights, length, in, out, 1);
}
