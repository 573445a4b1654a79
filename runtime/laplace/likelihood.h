// The log likelihood as sum_i l_i(eta_i), where eta = A x, with three derivatives of each l_i.
//
// A has a row for each predictor of each observation, so W = -l'' is block diagonal.
#ifndef TGM_LAPLACE_LIKELIHOOD_H
#define TGM_LAPLACE_LIKELIHOOD_H

#include "runtime/laplace/row_tape.h"

// The observations of one variable. Predictor k of observation i is row first + k count + i.
typedef struct Response {
  Index variable;
  size_t first, count, predictors;
  // Whether l_i is no sum of a part in each predictor. Its rows of A then share one pattern.
  bool coupled;
  RowTape *tape;
} Response;

// Two rows of one observation, between which W has an entry.
typedef struct RowPair {
  Index a, b;
} RowPair;
typedef LIST(RowPair) RowPairList;

typedef struct Likelihood {
  Standardised *copy;
  LIST(Response) responses;
  // Of the observed laws that are not univariate, at x = 0. They read no effect, unless it is their
  // own missing values: see gap.h.
  IndexList joint_terms;
  IndexList independent_terms; // the same, with each copula's margins in its place,
  bool independent;            // and whether these stand in for them
  size_t observation_count;    // of every law
  size_t count;                // of rows
  RowPairList pairs;
  bool gaussian;  // every observation is normal or lognormal
  bool *left_out; // by row: l takes no notice of it, and l = 0 if that holds of all its rows
  double *pinned; // by row left out: the value that its predictor keeps. NULL if there are none
  Sparse design;  // A

  double joint;          // the sum of the joint terms
  double *value, *slope; // l, at an observation's first row, and l', from the last evaluation
  double *weight, *cross_weight; // W by row and by pair, from the last likelihood_curvature
  double *entries, *step, *direction, *scratch;
} Likelihood;

static inline size_t response_rows(const Response *response) {
  return response->count * response->predictors;
}

// NULL, with the fault set, unless the model has that form at the parameters in `original`.
Likelihood *likelihood_new(Arena *arena, State *original, const Part *parts, Fault *fault);

// Takes the parameters from a state of the original model.
void likelihood_move(Likelihood *likelihood, State *original);

// Whether every row of a response's observation is left out.
bool likelihood_omits(const Likelihood *likelihood, const Response *response, size_t i);

// Returns the log likelihood.
double likelihood_evaluate(Likelihood *likelihood, const double *eta);
// l and l' at eta + multiple * likelihood->direction, into the caller's arrays.
void likelihood_beside(Likelihood *likelihood, const double *eta, double multiple, double *value,
                       double *slope);

// curvature.c

// As likelihood_evaluate, and sets W too.
double likelihood_curvature(Likelihood *likelihood, const double *eta);
// The rest follow that, at the same eta.

// The gradient in eta of tr(h W), for a symmetric h that is given by row and by pair.
void likelihood_skew(Likelihood *likelihood, const double *eta, const double *h,
                     const double *cross_h, double *out);
// out += scale W v
void likelihood_add_weighted(const Likelihood *likelihood, double scale, const double *v,
                             double *out);

#endif
