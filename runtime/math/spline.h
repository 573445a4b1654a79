// Cubic splines on given knots, in a basis whose roughness penalty is the identity.
//
// With x rescaled so that the knots run from 0 to 1, the curve f = sum_j u_j b_j has
// integral f''^2 = sum_j u_j^2. The b_j span the natural cubic splines but for a constant and a
// line; or the periodic ones but for a constant.
#ifndef TGM_MATH_SPLINE_H
#define TGM_MATH_SPLINE_H

#include "runtime/base/arena.h"

typedef struct Spline {
  size_t knot_count, size;           // size = knot_count - 2 basis functions
  bool cyclic;                       // the last knot is the first again
  double origin, width;              // of the knots, in the units of x
  const double *knots;               // from 0 to 1
  const double *values, *curvatures; // b_j and b_j'' at each knot, a row for a knot
} Spline;

// There are 3 knots or more, in rising order.
Spline spline_new(Arena *arena, const double *knots, size_t count, bool cyclic);

// out[j] = b_j(x). Beyond the knots it goes on as a line, or round the cycle.
void spline_basis(const Spline *spline, double x, double *out);

#endif
