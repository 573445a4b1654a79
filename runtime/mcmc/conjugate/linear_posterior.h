// The Gaussian posterior of a normal linear model's x, given the weights, for one chain.
#ifndef TGM_MCMC_CONJUGATE_LINEAR_POSTERIOR_H
#define TGM_MCMC_CONJUGATE_LINEAR_POSTERIOR_H

#include "runtime/math/cholesky.h"
#include "runtime/mcmc/conjugate/cross_products.h"

// What all chains share.
typedef struct LinearDesign {
  const LinearModel *linear;
  CrossProducts products;
  const Index *diagonal; // by coordinate: its entry in their pattern
  const CholeskyPlan *plan;
} LinearDesign;

// NULL if the precision of x is too dense, or so nearly singular that rounding may spoil a draw.
const LinearDesign *linear_design_new(Arena *arena, const LinearModel *linear);

typedef struct LinearPosterior LinearPosterior;

LinearPosterior *linear_posterior_new(const LinearDesign *design, State *state);

// Conditions on the state's weights. Returns the log density of all the residuals with x integrated
// out, up to a constant. It is not finite if the weights are invalid, or rounding would swamp it.
double linear_posterior_condition(LinearPosterior *self);
// The same for a chain's current weights, about which it may first choose a better origin.
double linear_posterior_settle(LinearPosterior *self);
// Exchanges what was last conditioned on with a spare.
void linear_posterior_swap(LinearPosterior *self);

// Draws the state's x, after a finite density. False, with x unchanged, if rounding spoilt the
// draw.
bool linear_posterior_draw(LinearPosterior *self, gsl_rng *rng);

// Takes the state's x, after which linear_posterior_squares gives a weight's q_g.
void linear_posterior_read(LinearPosterior *self);
double linear_posterior_squares(const LinearPosterior *self, size_t weight);

void linear_posterior_archive(LinearPosterior *self, Archive *archive);

#endif
