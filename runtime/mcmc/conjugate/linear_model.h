// A block of unknowns, seen as a normal linear model (Lindley and Smith 1972): a regression, an
// analysis of variance, or a hierarchy of normal numbers or vectors.
//
// Its coefficients and effects are x. Each normal observation or prior gives a residual, its value
// less its mean, and together these are r = J x + offset, with a constant J. The block's other
// variables, its hyperparameters, enter only through the precisions of those residuals.
#ifndef TGM_MCMC_CONJUGATE_LINEAR_MODEL_H
#define TGM_MCMC_CONJUGATE_LINEAR_MODEL_H

#include "runtime/mcmc/model_analysis.h"

// The precision that some residuals share. Its `order`^2 entries are called weights.
typedef struct SharedPrecision {
  NodeId node;   // NO_NODE if it is 1
  Index element; // a number is that element of the node,
  double power;  // to this power; a matrix is the node itself (1) or its inverse (-1)
  bool is_matrix;
  size_t order;       // of a matrix, and of the vectors of residuals that it weighs; or 1
  Index first_weight; // among those of all the precisions
} SharedPrecision;

typedef struct LinearModel {
  IndexList latent;          // the unknowns that are x, end to end
  IndexList hyperparameters; // variables, whose priors read nothing in the block
  Sparse jacobian;           // J. Any known factor of a residual's sd is divided out of its row.
  const double *offset;
  LIST(SharedPrecision) precisions;
  Pattern members; // by precision: the first row of each residual, or vector of them, that has it
  size_t weight_count;
} LinearModel;

// NULL if the block is no such model.
const LinearModel *linear_model_of(Arena *arena, const ModelAnalysis *analysis,
                                   const IndexList *variables);

static inline size_t linear_model_sharers(const LinearModel *linear, size_t precision) {
  return linear->members.start[precision + 1] - linear->members.start[precision];
}

// Sets the weights from the state. Returns the part of the log density that they alone give, which
// is half the log determinant of all the residuals' precision; it is not finite if one is invalid.
double linear_model_weights(const LinearModel *linear, State *state, double *weights);

#endif
