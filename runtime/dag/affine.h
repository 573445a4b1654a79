// The part of the DAG that is affine in a subgraph's sources, and its Jacobian.
#ifndef TGM_DAG_AFFINE_H
#define TGM_DAG_AFFINE_H

#include "runtime/dag/subgraph.h"

// With the subgraph's passive nodes held fixed, the outputs, end to end, are eta = J x + offset.
typedef struct Affine {
  const Subgraph *subgraph;
  IndexList frontier; // the affine nodes that are terms, or that anything but an energy reads
  IndexList energies; // the field terms that are quadratic in x, since they read an affine node
  IndexList outputs;  // the frontier, and then the other inputs of those energies
  const Index *row;   // by output node: its first row in J
  Pattern pattern;    // of J
  const bool *moving; // by row: whether it depends on the passive nodes
  struct AffineRecipe *recipe;
} Affine;

// NULL if J is too dense.
const Affine *affine_new(Arena *arena, const Subgraph *subgraph);

// Storage for affine_jacobian, which begins with J's values, and in which the rows that do not move
// are already set.
double *affine_jacobian_new(const Affine *affine, State *state);
void affine_jacobian(const Affine *affine, State *state, double *values);

#endif
