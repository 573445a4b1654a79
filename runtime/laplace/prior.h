// The precision of the standard random effects, which is block diagonal. The fixed have none.
#ifndef TGM_LAPLACE_PRIOR_H
#define TGM_LAPLACE_PRIOR_H

#include "runtime/laplace/gap.h"

typedef struct EffectPrior {
  Index offset;
  Sparse precision;
  const Field *field; // or NULL,
  Gap *gap;           // and if this is NULL too, the precision is the identity
  NodeId theta_node;
  FieldWork *work;
  double *theta, *coefficients, *values;
  double log_det;
} EffectPrior;

typedef LIST(EffectPrior) Prior;

Prior prior_new(Arena *arena, const Standardised *copy);

// Takes the parameters from a state of the original model. Returns log det Q, which is not finite
// if they are invalid.
double prior_move(const Prior *prior, State *original);

// out = Q x, for the first `size` values.
void prior_multiply(const Prior *prior, size_t size, const double *x, double *out);

// The log density of x without its constants, and its gradient.
double prior_log_density(const Prior *prior, size_t size, const double *x, double *gradient);

// Sets the gradient in an effect's theta of sum_e adjoint_e Q_e - log det Q.
void prior_reverse(Arena *arena, const EffectPrior *effect, const double *adjoint,
                   double *gradient);

#endif
