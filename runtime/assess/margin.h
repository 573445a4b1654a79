// What one recorded value says of the univariate law that it should have come from.
#ifndef TGM_ASSESS_MARGIN_H
#define TGM_ASSESS_MARGIN_H

#include "runtime/dist/truncated.h"

double margin_log_density(const Truncated *law, double x);

// The quantile residual of Dunn and Smyth (1996): the normal score of F(x). Where x has a
// probability of its own, the generator picks a point in that step of F. Under the law it is
// standard normal. NaN if the law has no CDF.
double margin_residual(const Truncated *law, double x, gsl_rng *rng);

// The same for one of the categories 1 to `count`, which have these weights.
double categorical_residual(const double *weights, size_t count, double x, gsl_rng *rng);

#endif
