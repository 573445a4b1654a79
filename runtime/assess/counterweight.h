// When one value of a sum-to-zero field rises by d, the other n - 1 in its component each fall by
// d / (n - 1). This gives what that does to the log likelihood of their observations.
#ifndef TGM_ASSESS_COUNTERWEIGHT_H
#define TGM_ASSESS_COUNTERWEIGHT_H

#include "runtime/assess/own_latent.h"
#include "runtime/dag/state.h"

typedef struct Counterweight Counterweight;

// The arrays below are by owned value.
Counterweight *counterweight_new(const OwnLatent *own, State *state);

// (n - 1) / n, or 1 for an island.
double counterweight_freedom(const Counterweight *self, size_t k);

// Prepares for rises of up to reach_k either way, from the state's point, which is left as it was.
// False if the result would be inaccurate.
bool counterweight_fit(Counterweight *self, const double *reach);

// Adds the change in the others' log likelihood as each value moves to t_k; -inf beyond its reach.
void counterweight_add(const Counterweight *self, const double *t, double *out);

#endif
