// Averages a program's negative Hessian over several points, from differences of its gradient.
#ifndef TGM_DAG_CURVATURE_H
#define TGM_DAG_CURVATURE_H

#include "runtime/dag/program.h"

// Coordinates of one colour share no neighbour, so one gradient measures all their columns.
typedef struct Colouring {
  const Program *program;
  Pattern pattern;     // of the Hessian
  const Index *mirror; // by entry: that across the diagonal
  Pattern members;     // by colour
  const bool *hub;     // by coordinate: it meets so many others that it has a colour to itself
} Colouring;

// NULL if the Hessian is too dense to measure.
const Colouring *colouring_new(Arena *arena, const Program *program);

typedef struct Curvature {
  size_t count;     // points measured since the last curvature_average
  double *hessian;  // the results of curvature_average: on the colouring's pattern,
  double *gradient; // the mean gradient,
  double *point;    // and the mean point
  struct CurvatureSums *sums;
} Curvature;

Curvature *curvature_new(const Colouring *colouring, State *state);

// Measures at the current point, and returns to it. A point at a kink, or with a non-finite
// result, is left out.
void curvature_measure(Curvature *curvature);

// Sets the results and starts afresh. False, leaving them as they were, if nothing was measured.
bool curvature_average(Curvature *curvature);

void curvature_archive(Curvature *curvature, Archive *archive);

#endif
