// How each node of a model with new rows depends on a fit's effects.
#ifndef TGM_PREDICT_DEGREES_H
#define TGM_PREDICT_DEGREES_H

#include "runtime/dag/analysis/linearity.h"
#include "runtime/laplace/laplace.h"
#include "src/predict/extension.h"

// What is settled depends on the estimated parameters alone.
typedef Linearity Degree;
#define SETTLED LINEARITY_CONSTANT
#define LINEAR LINEARITY_AFFINE
#define NONLINEAR LINEARITY_NONE

// By node of the extended model.
const Degree *degrees_of(Arena *arena, const Extension *extension, const Laplace *fit);

#endif
