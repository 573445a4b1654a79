// The product J' B J of sparse matrices with fixed patterns, for a symmetric B.
#ifndef TGM_MATH_CONGRUENCE_H
#define TGM_MATH_CONGRUENCE_H

#include "runtime/math/sparse.h"

// The patterns that all products share. Any columns of J beyond those of the result are left out.
typedef struct CongruenceShape {
  const Pattern *j, *result;
  const Index *mirror; // by entry of the result: that across the diagonal
} CongruenceShape;

CongruenceShape congruence_shape(Arena *arena, const Pattern *j, const Pattern *result);

typedef struct Congruence Congruence;

// For one pattern of B, which may lack its last rows and columns. If it is to be `repeated`, memory
// is spent to make it faster.
Congruence *congruence_new(Arena *arena, const CongruenceShape *shape, const Pattern *b,
                           bool repeated);

// out += J' B J, given their values. `out` is symmetric.
void congruence_add(const Congruence *self, const double *j, const double *b, double *out);

#endif
