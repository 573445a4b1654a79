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

// Whether it is either side of a partly observed field. The missing values, or gap, are the
// variable just before the observed ones.
static inline bool variable_has_gap(const Variable *variable) {
  return variable->law.field && variable->element;
}

// The density of an observed copula's margins, which is its last term.
static inline NodeId margins_term(const Variable *copula) {
  return copula->terms[copula->term_count - 1];
}

// The node in which an effect is Gaussian. For a copula's missing values that is their field.
static inline NodeId effect_node(const Variable *variable, Part part) {
  return part == PART_RANDOM_EFFECT ? variable->unknown : variable->value;
}

// The sd by which a fit divides a random effect, or NO_NODE.
static inline NodeId standardising_sd(const Variable *variable) {
  return variable_has_gap(variable) ? NO_NODE : effect_sd(variable);
}

// Every estimated variable starts as a PART_PARAMETER. NULL, with the fault set, if a latent
// variable has no part.
Part *parts_of(Arena *arena, const Model *model, Fault *fault);

#endif
