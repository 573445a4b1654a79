// Tries two samplers on the same variables in warm-up, where no rule tells which will do better.
//
// The favourite is the safer one. Its rival takes over only if it is clearly faster, and even then
// the favourite keeps a share of the work.
#ifndef TGM_MCMC_LATENT_CONTEST_H
#define TGM_MCMC_LATENT_CONTEST_H

#include "runtime/mcmc/sampler.h"

typedef struct Entrant {
  const Sampler *sampler; // NULL for a rival that does not enter
  const void *design;
  double proposal_cost; // in evaluations, beyond those that it counts
} Entrant;

// To win, the rival must move its slowest value `lead` times as far for the cost. That measure
// flatters a trajectory about twofold, since the next one tends to undo it.
const void *contest_design(Arena *arena, const IndexList *unknowns, Entrant favourite,
                           Entrant rival, double lead);

// A sampler's functions, for that design.
void *contest_start(const void *design, const Sweep *sweep);
void contest_update(void *sampler, const Sweep *sweep);
void contest_archive(void *sampler, Archive *archive);

#endif
