// What the from_score kernels of several distributions share.
#ifndef TGM_DIST_MARGINS_H
#define TGM_DIST_MARGINS_H

#include "runtime/dist/family.h"

// The log quantile of gamma(shape, 1), as a function of the normal score and the log shape.
extern const PatchSpec gamma_score_table;

// log Phi(z), with its derivative.
Sloped score_log_cdf(double z);

// The log quantile of exponential(1) at the normal score z, with its derivative.
Sloped exponential_log_quantile(double z);

#endif
