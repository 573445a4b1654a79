// How far some unknowns move from one update to the next in warm-up, beside how far they range.
#ifndef TGM_MCMC_ESJD_H
#define TGM_MCMC_ESJD_H

#include "runtime/dag/state.h"
#include "runtime/math/running_moments.h"

// Two movers can be told apart.
typedef enum Mover { MOVER_MAIN, MOVER_OTHER, MOVER_COUNT } Mover;

typedef struct Esjd {
  State *state;
  IndexList unknowns;
  size_t size; // their values in all
  RunningMoments values, jumps[MOVER_COUNT];
  double *latest, *jump;
} Esjd;

// Follows those of the `unknowns` that are short, as the ones that get reported are.
Esjd esjd_new(State *state, const IndexList *unknowns);

// Credits a mover with the change since the last of these two calls; or credits no one.
void esjd_note(Esjd *esjd, Mover mover);
void esjd_skip(Esjd *esjd);

// A mover's mean squared jump in one value, over twice that value's variance: 1 for independent
// draws, and otherwise 1 minus the autocorrelation. NaN if the value has not varied.
double esjd_relative(const Esjd *esjd, Mover mover, size_t value);
// The value in which that is least, or NO_INDEX if none has varied.
Index esjd_slowest(const Esjd *esjd, Mover mover);

void esjd_clear(Esjd *esjd);
void esjd_archive(Esjd *esjd, Archive *archive);

#endif
