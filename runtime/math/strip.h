// The dense kernel of wide supernodes, whose work repays copying an operand into strips that the
// processor reads straight through.
#ifndef TGM_MATH_STRIP_H
#define TGM_MATH_STRIP_H

#include <stddef.h>

// A strip holds `depth` columns of STRIP_ROWS values each.
enum { STRIP_ROWS = 24, STRIP_COLUMNS = 8 };

// Cuts the matrix whose (i, k) is a[i * down + k * across] into strips, padded with zeros. That of
// row i starts at strips + i * depth.
void strips_pack(const double *a, size_t down, size_t across, size_t rows, size_t depth,
                 double *strips);

// out = -A B, by columns that are `stride` apart. A is the first `rows` rows of some strips, and
// B(k, j) = b[k * b_down + j] has STRIP_COLUMNS columns. `rows` is rounded up to a multiple of 8.
void strips_multiply(const double *strips, size_t rows, size_t depth, const double *b,
                     size_t b_down, double *out, size_t stride);

#endif
