// What the model said of a parameter before it saw the data.
#ifndef TGM_REPORT_PRIORS_H
#define TGM_REPORT_PRIORS_H

#include "runtime/dist/truncated.h"
#include "src/compile/compile.h"
#include "src/report/sample.h"

typedef struct MarginalPrior {
  // Its own law, where the arguments are constants; the density is 0 outside `support`.
  Truncated law;
  double parameters[MAX_PARAMETERS];
  Range support;
  // Or else draws, through all its ancestors; none if they cannot be made.
  Sample draws;
  size_t made; // with those that are not finite
} MarginalPrior;

// Of some elements of a quantity.
const MarginalPrior *priors_of(Arena *arena, const Compiled *compiled, const Quantity *quantity,
                               const Index *elements, size_t count);

// NaN if it is not known.
double prior_quantile(const MarginalPrior *prior, double probability);

// Its mean density in each of some equal bins; NULL if that is not known.
const double *prior_heights(Arena *arena, const MarginalPrior *prior, Range range, size_t bins);

#endif
