// The inner problem of a Laplace fit: at given parameters, find the effects x that maximise
// sum_i l_i(eta_i) - x'Qx / 2.
#ifndef TGM_LAPLACE_INNER_H
#define TGM_LAPLACE_INNER_H

#include "runtime/laplace/likelihood.h"
#include "runtime/laplace/system.h"

typedef struct InnerProblem {
  Likelihood *likelihood;
  const Prior *prior;
  System *system;
  size_t size;      // x may move in its first so many values
  const bool *held; // but for these
  double *x, *eta;
  double log_density; // the value at x
  double *gradient;   // at x
  double *step;       // the last Newton step
  double *weight;     // the W in the system's factor
  double *trial;
} InnerProblem;

InnerProblem *inner_new(Arena *arena, Likelihood *likelihood, const Prior *prior, size_t size);

// Sets eta, the log density and the gradient from x.
double inner_evaluate(InnerProblem *inner);

// Factors the curvature at x. If that is not positive definite: false, after factoring it with |W|;
// `usable` tells whether that worked.
bool inner_factor(InnerProblem *inner, bool *usable);
// Sets the step from the last factor, and returns the squared Newton decrement g' H^-1 g.
double inner_newton_step(InnerProblem *inner);
// Moves along that step, halving it until the log density rises enough. False if it never does.
bool inner_line_search(InnerProblem *inner, double decrement);

// From x. On success, the likelihood's derivatives and the system's factor are those at the mode.
bool inner_find_mode(InnerProblem *inner);

#endif
