// Learns in warm-up how many rounds of updates a sweep needs for its draws to be worth keeping.
#ifndef TGM_MCMC_PACE_H
#define TGM_MCMC_PACE_H

#include "runtime/mcmc/esjd.h"
#include "runtime/mcmc/plan.h"
#include "runtime/mcmc/warmup.h"

typedef struct Pace {
  const Plan *plan;
  size_t rounds;
  Esjd esjd;
} Pace;

Pace pace_new(State *state, const Plan *plan);

size_t pace_rounds(const Pace *pace, Stage stage);

// To be called after each sweep.
void pace_observe(Pace *pace, Stage stage);

void pace_archive(Pace *pace, Archive *archive);

#endif
