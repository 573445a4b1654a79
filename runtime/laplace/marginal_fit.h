// The fit of a marginal model (see lgm/marginal_model.h). It shares the coordinates, their starts
// and the search with every other fit, but has no inner problem: the fixed effects are those of
// generalised least squares, and the process is found once, at the end.
#ifndef TGM_LAPLACE_MARGINAL_FIT_H
#define TGM_LAPLACE_MARGINAL_FIT_H

#include "runtime/laplace/problem.h"

typedef struct MarginalFit MarginalFit;

// NULL unless the problem, whose parts are known, has that form.
MarginalFit *marginal_fit_new(Problem *problem);

// As objective and objective_gradient.
double marginal_objective(MarginalFit *self);
void marginal_gradient(MarginalFit *self, const IndexList *which, double *gradient);

// Sets the problem's x at the coordinates' values. The rest need this to have succeeded.
bool marginal_finish(MarginalFit *self);
// As fixed_covariance.
void marginal_fixed_covariance(const MarginalFit *self, double *out);
// As system_draw: the errors of x.
void marginal_draw_errors(const MarginalFit *self, gsl_rng *rng, double *out);
// As laplace_variance.
double marginal_variance(const MarginalFit *self, const Element *terms, size_t count);

#endif
