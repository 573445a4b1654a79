// Projection onto the solutions of C x = 0.
#ifndef TGM_MATH_PROJECTION_H
#define TGM_MATH_PROJECTION_H

#include "runtime/math/sparse.h"

static inline void sparse_project_out(const Sparse *c, double *scratch, double *x) {
  (void)scratch;
  sparse_project(c, x);
}

#endif
