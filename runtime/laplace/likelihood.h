// The log likelihood as sum_i l_i(eta_i), where eta = A x, with three derivatives of each l_i.
#ifndef TGM_LAPLACE_LIKELIHOOD_H
#define TGM_LAPLACE_LIKELIHOOD_H

#include "runtime/laplace/row_tape.h"

// The observations of one variable.
typedef struct Response {
  Index variable;
  size_t first, count;
  RowTape *tape;
} Response;

typedef struct Likelihood {
  Standardised *copy;
  LIST(Response) responses;
  IndexList joint_terms; // of observed laws that are not univariate, and read no effect
  size_t count;
  bool gaussian;  // every observation is normal or lognormal
  bool *left_out; // these have l = 0
  Sparse design;  // A

  double joint;                  // the sum of the joint terms
  double *value, *slope;         // l and l', from the last evaluation
  double *weight, *weight_slope; // W = -l'' and W', from the last likelihood_curvature
  double *entries, *step, *scratch;
} Likelihood;

// NULL, with the fault set, unless the model has that form at the parameters in `original`.
Likelihood *likelihood_new(Arena *arena, State *original, const Part *parts, Fault *fault);

// Takes the parameters from a state of the original model.
void likelihood_move(Likelihood *likelihood, State *original);

// Both return the log likelihood.
double likelihood_evaluate(Likelihood *likelihood, const double *eta);
double likelihood_curvature(Likelihood *likelihood, const double *eta);

#endif
