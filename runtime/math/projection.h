// Projection onto the solutions of C x = 0.
#ifndef TGM_MATH_PROJECTION_H
#define TGM_MATH_PROJECTION_H

#include "runtime/math/sparse.h"

// x -= C' C x, for a C with orthonormal rows. `scratch` has a value for each row.
static inline void sparse_project_out(const Sparse *c, double *scratch, double *x) {
  if (c->pattern.rows == 0) return;
  sparse_multiply(c, x, scratch);
  for (size_t r = 0; r < c->pattern.rows; r++)
    scratch[r] = -scratch[r];
  sparse_add_transposed(c, scratch, x);
}

#endif
