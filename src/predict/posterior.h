// What predictions are made from: a compiled model, and values of its unknowns, draw by draw.
#ifndef TGM_PREDICT_POSTERIOR_H
#define TGM_PREDICT_POSTERIOR_H

#include "src/store/replay.h"
#include "src/store/stored_fit.h"

typedef struct Posterior {
  Inputs *inputs;
  CompileOptions options;
  const Compiled *compiled;
  const Replay *replay; // of a run
  const Laplace *fit;   // or of a fit
} Posterior;

// On failure: errors, and false.
bool posterior_of_run(const Run *run, Posterior *posterior);
bool posterior_of_fit(const StoredFit *stored, Posterior *posterior);

// Whichever of the two the folder holds.
bool posterior_open(Arena *arena, Messages *messages, const char *path, Posterior *posterior);

// Sets every unknown. A fit is drawn from, and serves one thread at a time. False if the draw
// cannot be used.
bool posterior_restore(const Posterior *posterior, size_t draw, gsl_rng *rng, State *state);

#endif
