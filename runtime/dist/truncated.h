// Any distribution cut to lower <= x <= upper, by way of its CDF. A bound may be infinite.
#ifndef TGM_DIST_TRUNCATED_H
#define TGM_DIST_TRUNCATED_H

#include "runtime/dist/distribution.h"

typedef struct Truncated {
  const Distribution *distribution;
  const double *parameters;
  double lower, upper;
} Truncated;

double truncated_log_mass(const Truncated *law);             // log P(lower <= X <= upper)
double truncated_from_score(const Truncated *law, double z); // F^-1(Phi(z))
double truncated_to_score(const Truncated *law, double x);   // Phi^-1(F(x))
// NaN if the parameters are outside their domains or the interval has no mass.
double truncated_draw(const Truncated *law, gsl_rng *rng);
double truncated_mean(const Truncated *law);

// The first three as kernels for Lanes.distribution. Their inputs are lower, upper, the
// parameters, and then z or x where there is one.
void truncated_log_mass_kernel(const Lanes *lanes);
void truncated_from_score_kernel(const Lanes *lanes);
void truncated_to_score_kernel(const Lanes *lanes);

// As truncated_from_score_kernel, but far faster, for a distribution that has a from_score formula.
// Lanes.table is the formula's, and the error is that of the table.
void truncated_margin_kernel(const Lanes *lanes);

#endif
