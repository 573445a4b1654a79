// The few draws of a model's unknowns that its residuals are taken at.
#ifndef TGM_COMPARE_RESIDUALS_RESIDUAL_DRAWS_H
#define TGM_COMPARE_RESIDUALS_RESIDUAL_DRAWS_H

#include "runtime/modes/posterior_sample.h"
#include "src/predict/posterior.h"

enum { RESIDUAL_SETS = 10 };

typedef struct ResidualDraws {
  const Compiled *compiled;   // the model that they are of
  const Posterior *posterior; // that they come from; or NULL, for the sample
  PosteriorSample sample;
} ResidualDraws;

ResidualDraws residual_draws(Arena *arena, const Posterior *posterior, uint64_t seed);

// False if that draw cannot be used.
bool residual_draw_restore(const ResidualDraws *draws, size_t set, gsl_rng *rng, State *state);

#endif
