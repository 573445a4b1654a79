// A rough estimate of the log mass about a mode, from a few draws that lie there.
#ifndef TGM_MODES_LAPLACE_MASS_H
#define TGM_MODES_LAPLACE_MASS_H

#include "runtime/modes/posterior_sample.h"

#include <gsl/gsl_rng.h>

// Adds the work that it took, as state_work counts it.
double laplace_log_mass(Arena *arena, const PosteriorSample *draws, gsl_rng *rng, double *work);

#endif
