// Averages a subgraph's negative Hessian over several points, from differences of its gradient.
#ifndef TGM_DAG_SPARSE_HESSIAN_H
#define TGM_DAG_SPARSE_HESSIAN_H

#include "runtime/dag/subgraph.h"

// Coordinates of one colour share no neighbour, so one gradient measures all their columns.
typedef struct Colouring {
  const Subgraph *subgraph;
  Pattern pattern;     // of the Hessian
  const Index *mirror; // by entry: that across the diagonal
  Pattern members;     // by colour
  const bool *hub;     // by coordinate: it meets so many others that it has a colour to itself
} Colouring;

// NULL if the Hessian is too dense to measure.
const Colouring *colouring_new(Arena *arena, const Subgraph *subgraph);

typedef struct SparseHessian {
  size_t count;     // points measured since the last sparse_hessian_average
  double *hessian;  // the results of sparse_hessian_average: on the colouring's pattern,
  double *gradient; // and, until the next measurement, the mean gradient
  double *point;    // and the mean point
  struct HessianSums *sums;
} SparseHessian;

SparseHessian *sparse_hessian_new(const Colouring *colouring, State *state);

// Measures at the current point, and returns to it. A point at a kink, or with a non-finite
// result, is left out.
void sparse_hessian_measure(SparseHessian *self);

// Sets the results and starts afresh. False, leaving them as they were, if nothing was measured.
bool sparse_hessian_average(SparseHessian *self);

// Forgets everything, results included, and gives up its memory until the next measurement.
void sparse_hessian_release(SparseHessian *self);

void sparse_hessian_archive(SparseHessian *self, Archive *archive);
// The same without the results, for a user who has taken what it needs of them.
void sparse_hessian_archive_sums(SparseHessian *self, Archive *archive);

#endif
