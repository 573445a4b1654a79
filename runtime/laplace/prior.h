// The precision of the standard random effects: one block of x for each, and none for the fixed.
#ifndef TGM_LAPLACE_PRIOR_H
#define TGM_LAPLACE_PRIOR_H

#include "runtime/laplace/standardised.h"

typedef struct PriorBlock {
  size_t offset;
  Sparse precision;
  const Field *field; // or NULL if the precision is constant and proper
  NodeId theta_node;
  FieldWork *work;
  double *theta, *coefficients, *values;
  double log_det;
} PriorBlock;

typedef LIST(PriorBlock) Prior;

Prior prior_new(Arena *arena, const Standardised *copy);

// Takes the parameters from a state of the original model. Returns log det Q, which is not finite
// if they are invalid.
double prior_move(const Prior *prior, State *original);

// out = Q x, for the first `size` values.
void prior_multiply(const Prior *prior, size_t size, const double *x, double *out);

// Sets the gradient in a block's theta of sum_e adjoint_e Q_e - log det Q.
void prior_reverse(Arena *arena, const PriorBlock *block, const double *adjoint, double *gradient);

#endif
