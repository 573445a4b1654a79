// Sparse Gaussian elimination of linear constraints C x = 0, for a given order of the coordinates.
#ifndef TGM_MATH_ECHELON_H
#define TGM_MATH_ECHELON_H

#include "runtime/math/sparse.h"

// Independent rows with the span of C's. A row's pivot is its last coordinate in the order, and no
// two rows share one.
typedef struct Echelon {
  Sparse rows;        // by increasing pivot
  const Index *pivot; // by row: its pivot's place in the order
  const bool *fixed;  // by row: whether the constraints leave that coordinate no value but 0
} Echelon;

// `order` lists the columns of C. Rows that others span, to about ten digits, are dropped.
Echelon echelon_of(Arena *arena, const Sparse *c, const Index *order);

#endif
