// Sorts a model's variables into observations, random effects and what is to be estimated.
#ifndef TGM_LAPLACE_PARTS_H
#define TGM_LAPLACE_PARTS_H

#include "runtime/laplace/laplace.h"

// How far to follow a random effect back into its law.
typedef enum Reach { REACH_MEANS = 1, REACH_SCALES = 2, REACH_ALL = 3 } Reach;

// Extends a set of nodes to all that they read, and to the laws of the latent variables among
// those. A node that is `cut` (which may be NULL) counts as reading nothing.
void mark_influences(const Model *model, Reach reach, const bool *cut, bool *marked);
// By node: whether an observation depends on it.
bool *observed_influences(Arena *arena, const Model *model, Reach reach, const bool *cut);

// Every estimated variable starts as a PART_PARAMETER. NULL, with the fault set, if a latent
// variable has no part.
Part *parts_of(Arena *arena, const Model *model, Fault *fault);

// Of a random effect. Either may be NO_NODE.
NodeId effect_mean(const Variable *variable);
NodeId effect_sd(const Variable *variable);

#endif
