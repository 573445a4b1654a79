// Draws variables given their parents, and explains a draw that cannot be made.
#ifndef TGM_PREDICT_ANCESTRAL_H
#define TGM_PREDICT_ANCESTRAL_H

#include "runtime/dag/state.h"
#include "src/compile/compile.h"

// A draw of the whole model, but for what only a fixed value would have depended on. Parents that
// make a child's law invalid have density zero, and are drawn again. On failure: an error, and
// NULL.
State *draw_from_prior(Arena *arena, Messages *messages, const Compiled *compiled,
                       const bool *wanted_quantities, gsl_rng *rng);

#endif
