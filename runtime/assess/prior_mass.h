// The share of the stated prior on which the model is defined.
//
// The density is zero where a precision is indefinite or an argument is out of range. That cuts the
// prior, and a marginal likelihood must be divided by what is left of it.
#ifndef TGM_ASSESS_PRIOR_MASS_H
#define TGM_ASSESS_PRIOR_MASS_H

#include "runtime/modes/posterior_sample.h"

typedef struct PriorMass {
  double log_mass, mcse; // 0 if no draw was cut; NaN if too few were kept
  const Variable *cut;   // the variable whose law was invalid most often, or NULL
  double extreme;        // the share of draws too extreme to tell whether they are cut
} PriorMass;

// By drawing from the prior, whose variables must all be proper.
PriorMass prior_mass(Arena *arena, const PosteriorSample *posterior, gsl_rng *rng);

#endif
