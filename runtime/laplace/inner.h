// The inner problem of a Laplace fit: at given parameters, find the effects x that maximise
// sum_i l_i(eta_i) plus their log prior.
#ifndef TGM_LAPLACE_INNER_H
#define TGM_LAPLACE_INNER_H

#include "runtime/laplace/secants.h"
#include "runtime/laplace/system.h"

typedef struct InnerProblem {
  Likelihood *likelihood;
  const Prior *prior;
  System *system;
  size_t size;        // x may move in its first so many values
  const bool *held;   // but for these
  const double *tilt; // or NULL. The product of this and the fixed effects is taken from the sum
  double tolerance;   // a squared Newton decrement that will do for the mode, or 0 for the least
  double *x, *eta;
  double log_density; // the value at x
  double *gradient;   // at x
  double *step;       // the last Newton step
  bool has_factor;    // whether the system's factor is of H, at some x and some parameters,
  double *weight, *cross_weight; // and the W in it
  Secants *secants;              // what the steps have shown of H since
  double *trial, *change;
} InnerProblem;

// `border` is as for system_new.
InnerProblem *inner_new(Arena *arena, Likelihood *likelihood, const Prior *prior, size_t size,
                        size_t border);

// Sets eta, the log density and the gradient from x.
double inner_evaluate(InnerProblem *inner);

// Factors the curvature at x. If that is not positive definite: false, after factoring it with the
// absolute values of W's diagonal; `usable` tells whether that worked.
bool inner_factor(InnerProblem *inner, bool *usable);
// Sets the step from the last factor, and returns the squared Newton decrement g' H^-1 g.
double inner_newton_step(InnerProblem *inner);
// Moves along that step, halving it until the log density rises enough. False if it never does.
bool inner_line_search(InnerProblem *inner, double decrement);

// From x. On success, the likelihood's derivatives and the system's factor are those at the mode.
bool inner_find_mode(InnerProblem *inner);

#endif
