// What the from_score kernels of several distributions share.
#ifndef TGM_DIST_MARGINS_H
#define TGM_DIST_MARGINS_H

#include "runtime/dist/family.h"

// The log quantile of gamma(shape, 1), as a function of the normal score and the log shape.
extern const InterpolantSpec gamma_score_table;

// For a kernel of that table whose gamma has one shape: fills `out` and partial[0] from in[0], and
// overwrites partial[1].
void gamma_from_score_at(double log_shape, const Lanes *lanes);

ALWAYS_INLINE double normal_at_score(const double *in, double *partial) {
  const double z = in[0], centre = in[1], sd = in[2];
  partial[0] = sd;
  partial[1] = 1;
  partial[2] = z;
  return if_valid(sd > 0, centre + sd * z);
}

#endif
