// A block in non-centred form (Papaspiliopoulos, Roberts and Sköld 2007): a model of its own, in
// which each chosen effect is its location plus its scale times a standardised unknown.
//
// That removes the funnel between effects and their scale. It also keeps the standardised values
// where the scale is so small that the effects round to their location.
#ifndef TGM_MCMC_NONCENTRING_H
#define TGM_MCMC_NONCENTRING_H

#include "runtime/mcmc/model_analysis.h"

// Of a variable that is drawn about a location. Its scale is an sd or the like, or for a vector a
// covariance or precision matrix; NO_NODE if it is no such variable, or has bounds.
typedef struct LocationScale {
  NodeId location, scale; // a field has no location
} LocationScale;
LocationScale variable_location_scale(const Variable *variable);

// Whether the prior of some effect's scale often makes it too small to compute with, unless the
// effect is kept in non-centred form.
bool effects_may_vanish(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables);

// An unknown of the new model, and of the original.
typedef struct Counterpart {
  NodeId original;
  NodeId unknown, value; // which differ only for an effect,
  LocationScale affine;  // where value = location + scale unknown. A vector's is a Cholesky factor,
  size_t order;          // of this order; otherwise 0
  bool in_block;
} Counterpart;

typedef struct Noncentring {
  const ModelAnalysis *analysis;  // of the new model
  IndexList variables;            // the block, in that model
  LIST(Counterpart) counterparts; // parents first
  // Rounding may spoil the original's density, so no move of the block's variables may use that.
  bool exclusive;
} Noncentring;

// `effects`, by variable, is some of the block's `variables`.
Noncentring noncentring_new(Arena *arena, const ModelAnalysis *analysis, const IndexList *variables,
                            const bool *effects);

// Bring a state of one model into line with a state of the other.
void noncentring_enter(const Noncentring *noncentring, State *original, State *noncentred);
void noncentring_leave(const Noncentring *noncentring, State *noncentred, State *original);

#endif
