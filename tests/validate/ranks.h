// Fits one trial, and ranks its true values among the posterior draws.
#ifndef TGM_VALIDATE_RANKS_H
#define TGM_VALIDATE_RANKS_H

#include "runtime/mcmc/plan.h"
#include "tests/validate/scenario.h"

typedef struct Ranks {
  const char *failure; // why there are none, or NULL
  const Plan *plan;
  size_t count;
  const char **names; // the trial's truths, and then its log likelihood if it has one
  double *values;     // spread over (0, 1), where they are uniform if the fit is right
  bool short_of_draws;
} Ranks;

Ranks fit_and_rank(const Trial *trial, const Scenario *scenario);

#endif
