// A small symmetric matrix as its lower triangle, row by row: how coefficients hold one.
#ifndef TGM_FIELD_TRIANGLE_H
#define TGM_FIELD_TRIANGLE_H

#include <stddef.h>

static inline size_t triangle_length(size_t order) {
  return order * (order + 1) / 2;
}

static inline size_t triangle_place(size_t a, size_t b) {
  return a >= b ? triangle_length(a) + b : triangle_length(b) + a;
}

// out = the triangle of scale * matrix
static inline void triangle_pack(size_t order, const double *matrix, double scale, double *out) {
  for (size_t a = 0; a < order; a++)
    for (size_t b = 0; b <= a; b++)
      out[triangle_place(a, b)] = scale * matrix[a * order + b];
}

// The adjoint of a matrix's entry, given its triangle's: a mirrored pair shares it equally.
static inline double triangle_adjoint(const double *adjoint, size_t a, size_t b) {
  return adjoint[triangle_place(a, b)] * (a == b ? 1 : 0.5);
}

// out = scale * the matrix of those adjoints
static inline void triangle_unpack_adjoint(size_t order, const double *adjoint, double scale,
                                           double *out) {
  for (size_t a = 0; a < order; a++)
    for (size_t b = 0; b < order; b++)
      out[a * order + b] = scale * triangle_adjoint(adjoint, a, b);
}

#endif
