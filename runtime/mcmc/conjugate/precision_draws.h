// Exact draws of a normal linear model's hyperparameters, given its coefficients and effects.
#ifndef TGM_MCMC_CONJUGATE_PRECISION_DRAWS_H
#define TGM_MCMC_CONJUGATE_PRECISION_DRAWS_H

#include "runtime/mcmc/conjugate/linear_posterior.h"
#include "runtime/mcmc/sampler.h"

typedef struct Hyperparameter Hyperparameter;
struct Hyperparameter {
  const LinearModel *linear;
  const Variable *variable;
  IndexList precisions; // those that are made of it
  // NULL if it has no exact draw. The posterior has read x.
  void (*draw)(const Hyperparameter *self, const LinearPosterior *posterior, const Sweep *sweep,
               double *scratch);
  size_t scratch_size;
};

Hyperparameter hyperparameter_of(Arena *arena, const Model *model, const LinearModel *linear,
                                 const Variable *variable);

#endif
