// How each node of a model with new rows depends on a fit's effects.
#ifndef TGM_PREDICT_EFFECT_LINEARITY_H
#define TGM_PREDICT_EFFECT_LINEARITY_H

#include "runtime/dag/analysis/linearity.h"
#include "runtime/laplace/laplace.h"
#include "src/predict/extension.h"

// By node of the extended model. One that is constant depends on the estimated parameters alone.
const Linearity *linearity_in_effects(Arena *arena, const Extension *extension, const Laplace *fit);

#endif
