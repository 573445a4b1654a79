// What all the Gaussian approximations to one set of latent unknowns share: see approximation.h.
#ifndef TGM_LGM_APPROXIMATION_DESIGN_H
#define TGM_LGM_APPROXIMATION_DESIGN_H

#include "runtime/dag/affine.h"
#include "runtime/dag/sparse_hessian.h"
#include "runtime/lgm/metric.h"
#include "runtime/math/congruence.h"

typedef struct ApproximationDesign {
  const Affine *affine;
  const Colouring *colouring; // of the terms that are not exactly quadratic, in the frontier
  NodeId product; // the energy that is left out of B, for a separable metric; or NO_NODE
  const MetricDesign *metric;
  CongruenceShape shape;
  double saving; // with a separable metric: how many times more work a move takes without one
} ApproximationDesign;

// NULL if the precision is too dense.
const ApproximationDesign *approximation_design_new(Arena *arena, const Subgraph *latent);

// When a field that is a Kronecker product gets a separable metric: if that saves work, or always.
typedef enum FactorChoice { FACTOR_CHEAPEST, FACTOR_SEPARABLE } FactorChoice;

// The same, for a user whom a metric serves that is only near to the precision.
const ApproximationDesign *approximation_design_chosen(Arena *arena, const Subgraph *latent,
                                                       FactorChoice choice);
// The design that factors the whole of the same precision. NULL if that is too dense.
const ApproximationDesign *approximation_design_whole(Arena *arena,
                                                      const ApproximationDesign *design);

static inline const Node *energy_at(const Affine *affine, size_t k) {
  return model_node(affine->subgraph->target->model, affine->energies.items[k]);
}

// Appends the places of the fields' precisions in B, field after field.
void add_energy_zeros(Arena *arena, TripletList *entries, const ApproximationDesign *design);

#endif
