// Each observation's likelihood with its own latent value integrated out, against that value's
// prior given everything else (Li, Qiu, Zhang and Feng 2016).
#ifndef TGM_ASSESS_INTEGRATED_H
#define TGM_ASSESS_INTEGRATED_H

#include "runtime/assess/own_latent.h"
#include "runtime/dag/state.h"

// The share of the integrals that may fail to settle.
#define TOLERATED_UNSETTLED 1e-3

typedef struct Integration Integration;

// `own` has no obstacle.
Integration *integration_new(const OwnLatent *own, State *state);

// One log likelihood for each observation, at the state's point, which is left as it was. Returns
// how many integrals did not settle.
size_t integrated_log_lik(Integration *self, double *out);

#endif
