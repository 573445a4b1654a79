// The Hessian of the objective in the parameters, at the best point so far.
#ifndef TGM_LAPLACE_HESSIAN_H
#define TGM_LAPLACE_HESSIAN_H

#include "runtime/laplace/optimiser.h"

// With less curvature than this, a standard error spans several powers of ten.
#define FLAT_CURVATURE 0.05

typedef struct OuterHessian {
  IndexList interior;       // the free coordinates that are not at an end of their box
  double *gradient;         // by free coordinate
  double *stride;           // by free coordinate: the unit of the Hessian
  double *matrix;           // by pairs of interior coordinates
  double *values, *vectors; // its eigenvalues, and its eigenvectors in columns
} OuterHessian;

// Also makes the optimiser's value exact.
OuterHessian hessian_measure(Optimiser *optimiser);
// In z, by pairs of free coordinates, with no direction flat or concave.
double *hessian_made_definite(const Optimiser *optimiser, const OuterHessian *hessian);

// The share of an interior coordinate that lies in flat directions.
double hessian_flatness(const OuterHessian *hessian, size_t a);
// Of the z of two interior coordinates.
double hessian_covariance(const OuterHessian *hessian, size_t a, size_t b);

// Sets the point that Newton's step reaches, and returns the gain that is left to be had.
double hessian_newton_step(const Optimiser *optimiser, const OuterHessian *hessian, double *z);

#endif
