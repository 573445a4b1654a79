// Factors a matrix near to A (x) B + G, at a cost that grows with the periods as the field's size
// does. The whole matrix would fill in as a grid in three dimensions does.
//
// separable_fit.h makes G's part on the cells a product too. One basis over time then diagonalises
// both of time's matrices, which leaves a matrix lambda B + pooled on the sites for each
// eigenvalue. The result is exact if G separates, and either time is intrinsic with even shares or
// there are no main effects. Its constraints are exact in any case.
#ifndef TGM_LGM_SEPARABLE_H
#define TGM_LGM_SEPARABLE_H

#include "runtime/lgm/separable_design.h"

typedef struct Separable Separable;

Separable *separable_new(Arena *arena, const SeparableDesign *design);

// Each is as its namesake in cholesky.h, for the nearby matrix. That depends on the values alone.
bool separable_factor(Separable *self, const double *values);
double separable_log_det(const Separable *self);
void separable_unwhiten(Separable *self, const double *z, double *out);
void separable_whiten(Separable *self, const double *x, double *out);
void separable_transform_gradient(Separable *self, const double *g, double *out);
double separable_project(Separable *self, double *z);
double separable_augment(Separable *self, gsl_rng *rng, double *z);

// out = the nearby matrix's prior times u. Both are by node of the field.
void separable_multiply_prior(Separable *self, const double *u, double *out);

#endif
