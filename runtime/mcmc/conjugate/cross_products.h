// The sufficient statistics of a normal linear model. With them, nothing that a sweep does costs
// more for more observations.
//
// The log density is -sum(w_g q_g) / 2 but for a part free of x. Each w_g is a weight, and q_g is
// the sum of the products of residuals that it multiplies. With d for x less some origin,
// q_g = d' S_g d + 2 b_g' d + c_g. So given the weights x is Gaussian, with precision sum(w_g S_g).
#ifndef TGM_MCMC_CONJUGATE_CROSS_PRODUCTS_H
#define TGM_MCMC_CONJUGATE_CROSS_PRODUCTS_H

#include "runtime/mcmc/conjugate/linear_model.h"

// Each S_g, which is the same about any origin.
typedef struct CrossProducts {
  Pattern pattern;  // of the precision of x
  Sparse by_weight; // row g is S_g, and has a column for each entry of the pattern
} CrossProducts;

// False if they are too dense to be worth having.
bool cross_products_of(Arena *arena, const LinearModel *linear, CrossProducts *products);

// Row g is b_g and then c_g.
Sparse residual_products(Arena *arena, const LinearModel *linear, const double *origin);

#endif
