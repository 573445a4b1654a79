// The exact mean and variance, under a fit, of whatever is linear in its effects.
//
// The variance is the corrected one: the fit's own uncertainty about the fixed and random effects,
// through the kriging weights of any new node, plus the conditional variances of the new nodes.
#ifndef TGM_PREDICT_EFFECTS_H
#define TGM_PREDICT_EFFECTS_H

#include "src/predict/predictor.h"

typedef struct Effects Effects;

Effects *effects_new(Arena *arena, const Predictor *predictor);

// By node of the extended model: whether it depends on effects, and linearly.
const bool *effects_linear_nodes(const Effects *effects);

// The values of a node that depends on the estimated parameters alone; NULL for any other.
const double *effects_settled(Effects *effects, NodeId node);

// Of some elements of a linear node; a mean is NaN if it needs an effect with no finite estimate.
// False if one reads several new nodes that are correlated. None is worked out twice.
bool effects_moments(Effects *effects, NodeId node, const IndexList *elements, double *mean,
                     double *sd);

#endif
