// Sorts a model's variables into observations, random effects and what is to be estimated.
#ifndef TGM_LAPLACE_PARTS_H
#define TGM_LAPLACE_PARTS_H

#include "runtime/laplace/laplace.h"
#include "runtime/lgm/effects.h"

// How far to follow a random effect back into its law.
typedef enum Reach { REACH_MEANS = 1, REACH_SCALES = 2, REACH_ALL = 3 } Reach;

// By node: whether an observation depends on it, directly or through the laws of effects. A node
// that is `cut` (which may be NULL) counts as reading nothing.
bool *observed_influences(Arena *arena, const Model *model, Reach reach, const bool *cut);

// Every estimated variable starts as a PART_PARAMETER. NULL, with the fault set, if a latent
// variable has no part.
Part *parts_of(Arena *arena, const Model *model, Fault *fault);

#endif
