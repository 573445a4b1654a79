// Expected squared jump distance (Pasarica and Gelman 2010): how far each of some moves takes some
// elements of the unknowns, beside how far those elements range.
#ifndef TGM_MCMC_ADAPT_ESJD_H
#define TGM_MCMC_ADAPT_ESJD_H

#include "runtime/dag/state.h"
#include "runtime/math/running_moments.h"

typedef struct Esjd {
  LIST(NodeElement) elements;
  size_t move_count;
  RunningMoments values; // after every move
  RunningMoments *jumps; // by move
  double *latest, *jump;
} Esjd;

// Monitors all elements of the short `unknowns`, and `of_long` evenly spaced ones of the others.
Esjd esjd_new(Arena *arena, const Model *model, const IndexList *unknowns, size_t of_long,
              size_t move_count);

void esjd_before(Esjd *esjd, State *state);
void esjd_after(Esjd *esjd, State *state, size_t move);

// A move's mean squared jump in an element, over twice the element's variance. That is 1 minus the
// autocorrelation that the move leaves. NaN if the element has not varied.
double esjd_relative(const Esjd *esjd, size_t move, size_t element);

void esjd_clear(Esjd *esjd);
void esjd_archive(Esjd *esjd, Archive *archive);

#endif
