// The likelihood of a marginal model, as a regression on its coefficients b; and then its process.
#ifndef TGM_LGM_MARGINAL_LIKELIHOOD_H
#define TGM_LGM_MARGINAL_LIKELIHOOD_H

#include "runtime/lgm/marginal_model.h"

// Threads may share it.
typedef struct MarginalDesign MarginalDesign;

// b is these nodes end to end: any in which the mean is affine, and that nothing else reads.
const MarginalDesign *marginal_design(Arena *arena, const Model *model, const MarginalModel *parts,
                                      const IndexList *coefficients);
// Of one likelihood, as state_work counts it.
double marginal_work(const MarginalDesign *design);

typedef struct Marginal Marginal;
// Only the `free` elements of b vary, as d = b - `origin`.
Marginal *marginal_new(Arena *arena, const MarginalDesign *design, const IndexList *free,
                       const double *origin);

// -2 log likelihood = deviance + |factor' d - projection|^2
typedef struct MarginalRegression {
  double deviance;
  double *factor; // lower triangular, by rows; a column that others span has 0 on the diagonal
  double *projection;
} MarginalRegression;
MarginalRegression marginal_regression_new(Arena *arena, size_t free_count);

// At the parameters that `state` has. False if they are out of range.
bool marginal_regress(Marginal *self, State *state, MarginalRegression *out);

// Prepares the law of the process given the data, at the parameters that `state` has. The rest need
// this to have succeeded, with no regression since.
bool marginal_condition(Marginal *self, State *state);
// A draw of the process given d or, with no `rng`, its mean.
void marginal_draw(Marginal *self, const double *d, gsl_rng *rng, double *process);
// The derivative of that mean in element k of d.
void marginal_slope(Marginal *self, size_t k, double *out);
// As noisy_add_term and noisy_sum_variance, for the process with its sd.
void marginal_add_term(Marginal *self, Index site, double weight);
double marginal_sum_variance(Marginal *self);

#endif
