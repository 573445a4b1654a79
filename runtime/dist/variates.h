// Exact draws that several distributions share. They take any size of parameter, and give NaN for
// one that is invalid.
#ifndef TGM_DIST_VARIATES_H
#define TGM_DIST_VARIATES_H

#include <gsl/gsl_rng.h>

double draw_exponential(gsl_rng *rng);
double draw_log_gamma(gsl_rng *rng, double shape); // the log of a gamma(shape, 1)
double draw_beta(gsl_rng *rng, double a, double b);
double draw_binomial(gsl_rng *rng, double n, double p);
double draw_poisson(gsl_rng *rng, double mean);

#endif
