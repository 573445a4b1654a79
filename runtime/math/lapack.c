// Wraps LAPACK's Fortran routines, which see our lower triangle as their upper one.
#include "runtime/math/lapack.h"

#include <math.h>

// The lengths of the text arguments come last.
void dpotrf_(const char *triangle, const int *n, double *a, const int *stride, int *info, size_t);
void dpotri_(const char *triangle, const int *n, double *a, const int *stride, int *info, size_t);
void dtrsm_(const char *side, const char *triangle, const char *transpose, const char *unit,
            const int *rows, const int *columns, const double *scale, const double *a,
            const int *a_stride, double *b, const int *b_stride, size_t, size_t, size_t, size_t);

// As src/locks defines them: NULL if there is no memory, and never again after one success.
void *blas_memory_alloc(int position);
void blas_memory_free(void *buffer);

double *lapack_matrices(Arena *arena, size_t count) {
  void *buffer = blas_memory_alloc(0);
  if (!buffer) arena_exhausted(arena);
  blas_memory_free(buffer);
  return NEW(arena, double, count);
}

// OpenBLAS lets a NaN through, but it then reaches the diagonal.
bool lapack_cholesky(size_t n, double *a) {
  const int order = (int)n;
  int info = 0;
  if (n > 0) dpotrf_("U", &order, a, &order, &info, 1);
  for (size_t i = 0; i < n; i++)
    if (!isfinite(a[i * n + i])) return false;
  return info == 0;
}

void lapack_invert(size_t n, double *a) {
  const int order = (int)n;
  int info = 0;
  if (n > 0) dpotri_("U", &order, a, &order, &info, 1);
  mirror_lower(n, a);
}

void lapack_solve(size_t n, const double *l, bool transposed, size_t count, double *rows) {
  const int order = (int)n, columns = (int)count;
  const double one = 1;
  if (n > 0 && count > 0)
    dtrsm_("L", "U", transposed ? "N" : "T", "N", &order, &columns, &one, l, &order, rows, &order,
           1, 1, 1, 1);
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
