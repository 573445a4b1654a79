// One polynomial that stands in for a smooth function on a box.
#ifndef TGM_MATH_INTERP_ND_H
#define TGM_MATH_INTERP_ND_H

#include <stdbool.h>
#include <stddef.h>

// INTERPOLANT_ORDER coefficients along each axis: one row of them fills a cache line and a vector.
enum { INTERPOLANT_MAX_DIMENSIONS = 3, INTERPOLANT_ORDER = 8 };

// The error allowed, as a share of max(1, |f|).
#define INTERPOLANT_TOLERANCE 1e-8

typedef double (*SmoothFunction)(const double *point);

typedef struct Interpolant {
  // The box is where every t = (x - centre) * scale is between -1 and 1.
  double centre[INTERPOLANT_MAX_DIMENSIONS], scale[INTERPOLANT_MAX_DIMENSIONS];
  // Of the powers of t; the last axis runs fastest.
  _Alignas(64) double coefficients[];
} Interpolant;

typedef struct InterpolantFit {
  double excess;                                // the error over what is allowed; good if at most 1
  double roughness[INTERPOLANT_MAX_DIMENSIONS]; // the size of the highest terms along each axis
} InterpolantFit;

size_t interpolant_size(size_t dimensions); // in bytes

// Fills the coefficients of a piece whose box is set.
InterpolantFit interpolant_fit(Interpolant *piece, size_t dimensions, SmoothFunction exact);

#endif
