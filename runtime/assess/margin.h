// What one recorded value says of the univariate law that it should have come from.
#ifndef TGM_ASSESS_MARGIN_H
#define TGM_ASSESS_MARGIN_H

#include "runtime/dist/truncated.h"

double margin_log_density(const Truncated *law, double x);

// The quantile residual of Dunn and Smyth (1996), which under the law is standard normal: the
// normal score of F(x), where from <= x <= to. If F rises there, as at a count or for a censored
// value, the generator picks a point of the rise. NaN if the law has no CDF.
double margin_residual(const Truncated *law, double from, double to, gsl_rng *rng);

// The same for one of the categories 1 to `count`, which have these weights.
double categorical_residual(const double *weights, size_t count, double x, gsl_rng *rng);

#endif
