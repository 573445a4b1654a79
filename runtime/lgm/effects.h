// Which unknowns are Gaussian effects, and which are the hyperparameters that scale them. With the
// second kind held fixed, the priors of the first are quadratic.
#ifndef TGM_LGM_EFFECTS_H
#define TGM_LGM_EFFECTS_H

#include "runtime/dag/model.h"

// Whether an unobserved variable is a field, or a normal whose sd is unknown.
bool variable_is_effect(const Model *model, const Variable *variable);

// Of such a variable. Either may be NO_NODE.
NodeId effect_mean(const Variable *variable);
NodeId effect_sd(const Variable *variable);

// By node: whether it goes into the parameters of some field's structure.
bool *structure_inputs(Arena *arena, const Model *model);

// What to make of a vector of normals whose sd is known.
typedef enum EffectPolicy {
  KNOWN_SD_IS_PRIOR,      // a fit estimates it
  KNOWN_SD_MAY_BE_EFFECT, // a sampler looks for `sd * z`, unless a design matrix reads z first
} EffectPolicy;

// By node: whether it goes into the sd or the structure of an effect among `variables`, or into
// what multiplies or divides one in a `live` node. So `phi ~ gmrf(Q, sd)` and `sd * u` are alike.
bool *effect_scales(Arena *arena, const Model *model, const bool *live, const IndexList *variables,
                    EffectPolicy policy);

#endif
