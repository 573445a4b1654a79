// Factors, inverts and solves by one operation: substitution in a panel of right-hand sides.
//
// A panel's row is three vectors wide. Several rows are updated together, with their sums in
// registers, while the triangular matrix is read where it lies.
#include "runtime/math/panels.h"

#include "runtime/base/simd.h"
#include "runtime/math/dense.h"

#include <string.h>

enum { VECTORS = 3, MOST_ROWS = 8 };

// M X = B, where M(i, k) = matrix[i down + k across] is lower triangular, and row i of B, which
// becomes that of X, starts at panel[i step]. Negative strides turn an upper triangle into a lower.
typedef struct Substitution {
  const double *matrix;
  ptrdiff_t down, across;
  double *panel;
  ptrdiff_t step;
} Substitution;

ALWAYS_INLINE double entry(Substitution s, size_t i, size_t k) {
  return s.matrix[(ptrdiff_t)i * s.down + (ptrdiff_t)k * s.across];
}

ALWAYS_INLINE double *panel_row(Substitution s, size_t i) {
  return s.panel + (ptrdiff_t)i * s.step;
}

#define IN_FULL _Pragma("GCC unroll 8")

// Subtracts from `rows` rows, from `first` on, what they owe to the first `depth` rows of X.
#define DEFINE_UPDATE(lanes)                                                                       \
  ALWAYS_INLINE void update_##lanes(Substitution s, size_t first, size_t rows, size_t depth) {     \
    typedef double Vector __attribute__((vector_size(8 * (lanes)), aligned(8), may_alias));        \
    Vector sum[MOST_ROWS][VECTORS];                                                                \
    IN_FULL for (size_t i = 0; i < rows; i++) IN_FULL for (size_t v = 0; v < VECTORS; v++)         \
        sum[i][v] = ((Vector *)panel_row(s, first + i))[v];                                        \
    const double *m = s.matrix + (ptrdiff_t)first * s.down, *x = s.panel;                          \
    for (ptrdiff_t k = 0, at = 0, row = 0; k < (ptrdiff_t)depth;                                   \
         k++, at += s.across, row += s.step)                                                       \
      IN_FULL for (size_t i = 0; i < rows; i++) IN_FULL for (size_t v = 0; v < VECTORS; v++)       \
          sum[i][v] -= (m + (ptrdiff_t)i * s.down)[at] * ((const Vector *)(x + row))[v];           \
    IN_FULL for (size_t i = 0; i < rows; i++)                                                      \
        IN_FULL for (size_t v = 0; v < VECTORS; v++)((Vector *)panel_row(s, first + i))[v] =       \
            sum[i][v];                                                                             \
  }
DEFINE_UPDATE(2)
DEFINE_UPDATE(4)
DEFINE_UPDATE(8)

ALWAYS_INLINE void update(Substitution s, size_t first, size_t rows, size_t depth, size_t lanes) {
  if (lanes == 8)
    update_8(s, first, rows, depth);
  else if (lanes == 4)
    update_4(s, first, rows, depth);
  else
    update_2(s, first, rows, depth);
}

// Solves for `rows` rows from `first` on. Those from `known` on are only updated, by the others.
ALWAYS_INLINE void solve_rows(Substitution s, size_t first, size_t rows, size_t known,
                              size_t lanes) {
  update(s, first, rows, first < known ? first : known, lanes);
  for (size_t i = first; i < first + rows && i < known; i++) {
    Substitution corner = s;
    corner.matrix += (ptrdiff_t)first * (s.down + s.across);
    corner.panel = panel_row(s, first);
    update(corner, i - first, 1, i - first, lanes);
    const double reciprocal = 1 / entry(s, i, i);
    double *row = panel_row(s, i);
#pragma omp simd
    for (size_t c = 0; c < VECTORS * lanes; c++)
      row[c] *= reciprocal;
  }
}

// AVX-512 has 32 registers, and the others may have only 16.
ALWAYS_INLINE void substitute_with(Substitution s, size_t first, size_t end, size_t known,
                                   size_t lanes) {
  const size_t rows = lanes == 8 ? MOST_ROWS : 3;
  for (; first + rows <= end; first += rows)
    solve_rows(s, first, rows, known, lanes);
  for (; first < end; first++)
    solve_rows(s, first, 1, known, lanes);
}

VECTORISED static void substitute(Substitution s, size_t first, size_t end, size_t known) {
  const size_t lanes = VECTOR_LANES;
  if (lanes == 8)
    substitute_with(s, first, end, known, 8);
  else if (lanes == 4)
    substitute_with(s, first, end, known, 4);
  else
    substitute_with(s, first, end, known, 2);
}

static size_t panel_width(void) {
  return VECTORS * (size_t)VECTOR_LANES;
}

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

static Substitution forward(const double *matrix, size_t stride, double *panel) {
  return (Substitution){matrix, (ptrdiff_t)stride, 1, panel, (ptrdiff_t)panel_width()};
}

// The same system of n rows, from its last row and column to its first.
static Substitution reversed(Substitution s, size_t n) {
  return (Substitution){s.matrix + (ptrdiff_t)(n - 1) * (s.down + s.across), -s.down, -s.across,
                        panel_row(s, n - 1), -s.step};
}

// The first `length` entries of `count` rows become the panel's columns, and any others are zero.
static void pack(const double *rows, size_t stride, size_t count, size_t length, double *panel) {
  const size_t width = panel_width();
  if (count < width) memset(panel, 0, length * width * sizeof *panel);
  for (size_t k = 0; k < length; k++)
    for (size_t c = 0; c < count; c++)
      panel[k * width + c] = rows[c * stride + k];
}

static void unpack(const double *panel, size_t count, size_t length, double *rows, size_t stride) {
  const size_t width = panel_width();
  for (size_t c = 0; c < count; c++)
    for (size_t k = 0; k < length; k++)
      rows[c * stride + k] = panel[k * width + c];
}

// Factors the block on the diagonal, whose upper triangle is in the panel, into `block`.
static bool factor_block(double *panel, size_t count, double *block, size_t stride) {
  const Substitution s = forward(block, stride, panel);
  for (size_t i = 0; i < count; i++) {
    double *row = block + i * stride, pivot = panel_row(s, i)[i];
    for (size_t k = 0; k < i; k++) {
      row[k] = panel_row(s, k)[i];
      pivot -= row[k] * row[k];
    }
    if (!(pivot > 0 && pivot < INFINITY)) return false;
    row[i] = sqrt(pivot);
    substitute(s, i, i + 1, count);
  }
  return true;
}

// A band of rows at a time: L21' = L11^-1 A21', and then L22 L22' = A22 - L21 L21'.
bool panel_cholesky(size_t n, double *a) {
  const size_t width = panel_width();
  _Alignas(64) double panel[n * width + 1];
  const Substitution s = forward(a, n, panel);
  for (size_t first = 0; first < n; first += width) {
    const size_t count = least(width, n - first);
    double *band = a + first * n, *corner = panel_row(s, first);
    pack(band, n, count, first, panel);
    substitute(s, 0, first, first);
    unpack(panel, count, first, band, n);
    memset(corner, 0, count * width * sizeof *corner);
    for (size_t c = 0; c < count; c++)
      for (size_t k = 0; k <= c; k++)
        corner[k * width + c] = corner[c * width + k] = band[c * n + first + k];
    substitute(s, first, first + count, first);
    if (!factor_block(corner, count, band + first, n)) return false;
  }
  return true;
}

// The inverse's rows and columns from j on are those of (T T')^-1, with T that part of L. So each
// band of columns comes from two substitutions in T, and then replaces what the next does not read.
void panel_invert(size_t n, double *a) {
  const size_t width = panel_width();
  _Alignas(64) double panel[n * width + 1];
  mirror_lower(n, a); // so that L' too is read along rows
  for (size_t first = 0; first < n; first += width) {
    const size_t rest = n - first, count = least(width, rest);
    double *corner = a + first * (n + 1);
    const Substitution s = forward(corner, n, panel);
    memset(panel, 0, rest * width * sizeof *panel);
    for (size_t c = 0; c < count; c++)
      panel_row(s, c)[c] = 1;
    substitute(s, 0, rest, rest);
    substitute(reversed(s, rest), 0, rest, rest);
    for (size_t i = 0; i < rest; i++)
      memcpy(corner + i * n, panel_row(s, i), count * sizeof *panel);
  }
  mirror_lower(n, a);
}

void panel_solve(size_t n, const double *l, bool transposed, size_t count, double *rows) {
  if (n == 0) return;
  if (count == 1) {
    (transposed ? dense_solve_upper : dense_solve_lower)(n, l, rows);
    return;
  }
  const size_t width = panel_width();
  _Alignas(64) double panel[n * width];
  Substitution s = forward(l, n, panel);
  if (transposed) s = reversed((Substitution){l, s.across, s.down, panel, s.step}, n);
  for (size_t first = 0; first < count; first += width) {
    pack(rows + first * n, n, least(width, count - first), n, panel);
    substitute(s, 0, n, n);
    unpack(panel, least(width, count - first), n, rows + first * n, n);
  }
}

// In bands of rows, so that the writes down a column share their cache lines.
void mirror_lower(size_t n, double *a) {
  const size_t band = 16;
  for (size_t first = 0; first < n; first += band) {
    const size_t end = first + band < n ? first + band : n;
    for (size_t j = 0; j < end; j++)
      for (size_t i = j < first ? first : j + 1; i < end; i++)
        a[j * n + i] = a[i * n + j];
  }
}
