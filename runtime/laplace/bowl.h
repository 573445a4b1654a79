// The curvature of the objective about the best point so far.
#ifndef TGM_LAPLACE_BOWL_H
#define TGM_LAPLACE_BOWL_H

#include "runtime/laplace/descent.h"

// With less curvature than this, a standard error spans several powers of ten.
#define FLAT 0.05

typedef struct Bowl {
  IndexList inner;          // the free coordinates that are not at an end of their box
  double *gradient;         // by free coordinate
  double *stride;           // by free coordinate: the unit of the Hessian
  double *hessian;          // by pairs of inner coordinates
  double *values, *vectors; // its eigenvalues, and its eigenvectors in columns
} Bowl;

Bowl bowl_measure(const Descent *descent);

// Of an inner coordinate: the share of it that lies in flat directions, and the variance of its z.
double bowl_flatness(const Bowl *bowl, size_t a);
double bowl_variance(const Bowl *bowl, size_t a);

// Sets the point that Newton's step reaches, and returns the gain that is left to be had.
double bowl_bottom(const Descent *descent, const Bowl *bowl, double *z);

#endif
