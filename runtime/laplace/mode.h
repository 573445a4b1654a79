// Newton's method for the x that maximises sum_i l_i(eta_i) - x'Qx / 2.
#ifndef TGM_LAPLACE_MODE_H
#define TGM_LAPLACE_MODE_H

#include "runtime/laplace/likelihood.h"
#include "runtime/laplace/system.h"

typedef struct Mode {
  Likelihood *likelihood;
  const Prior *prior;
  System *system;
  size_t size;      // x may move in its first so many values
  const bool *held; // but for these
  double *x, *eta;
  double height;    // the value at x
  double *gradient; // at x
  double *step;     // the last Newton step
  double *weight;   // the W in the system's factor
  double *trial;
} Mode;

Mode *mode_new(Arena *arena, Likelihood *likelihood, const Prior *prior, size_t size);

// Sets eta, the height and the gradient from x.
double mode_evaluate(Mode *mode);

// Factors the curvature at x. If that is not positive definite: false, after factoring it with |W|;
// `usable` tells whether that worked.
bool mode_factor(Mode *mode, bool *usable);
// Sets the step from the last factor, and returns the gain that it promises, doubled.
double mode_aim(Mode *mode);
// Moves along the step, no further than gains. False if nothing does.
bool mode_advance(Mode *mode, double promise);

// From x. On success, the likelihood's derivatives and the system's factor are those at the mode.
bool mode_find(Mode *mode);

#endif
