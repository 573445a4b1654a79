// One polynomial that stands in for a smooth function on a box.
#ifndef TGM_MATH_PATCH_H
#define TGM_MATH_PATCH_H

#include <stdbool.h>
#include <stddef.h>

// PATCH_ORDER coefficients along each axis: one row of them fills a cache line and a vector.
enum { PATCH_MAX_DIMENSIONS = 3, PATCH_ORDER = 8 };

// The error allowed, as a share of max(1, |f|).
#define PATCH_TOLERANCE 1e-8

typedef double (*PatchFunction)(const double *point);

typedef struct Patch {
  // The box is where every t = (x - centre) * scale is between -1 and 1.
  double centre[PATCH_MAX_DIMENSIONS], scale[PATCH_MAX_DIMENSIONS];
  // Of the powers of t; the last axis runs fastest.
  _Alignas(64) double coefficients[];
} Patch;

typedef struct PatchFit {
  double excess;                          // the error over what is allowed; good if at most 1
  double roughness[PATCH_MAX_DIMENSIONS]; // the size of the highest terms along each axis
} PatchFit;

size_t patch_size(size_t dimensions); // in bytes

// Fills the coefficients of a patch whose box is set.
PatchFit patch_fit(Patch *patch, size_t dimensions, PatchFunction exact);

#endif
