// Log densities that more than one distribution is built from, in the form that KERNEL takes.
#ifndef TGM_DIST_LOG_DENSITIES_H
#define TGM_DIST_LOG_DENSITIES_H

#include "runtime/dist/family.h"

ALWAYS_INLINE double poisson_log_density(const double *in, double *partial) {
  const double x = in[0], log_factorial = in[1], mean = in[2], log_mean = in[3];
  partial[2] = -1;
  partial[3] = x;
  return if_supported(is_count(x), times_log(x, log_mean) - mean - log_factorial);
}

#endif
