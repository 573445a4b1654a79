// Quantiles of log(X / Y), for gamma variables of large shapes a and b. That is the logit of a beta
// variable; and with b infinite, and the log of b left out, the log of a gamma one.
#ifndef TGM_MATH_LARGE_SHAPES_H
#define TGM_MATH_LARGE_SHAPES_H

#include <stdbool.h>

// Whether the next function is good to about 1e-9 at this normal score.
bool shapes_are_large(double z, double log_a, double log_b);
// The quantile, less log(a / b).
double large_shapes_quantile(double z, double log_a, double log_b);

#endif
