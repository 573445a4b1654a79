// The outer problem of a Laplace fit: minimise the objective over the free coordinates, each within
// its box.
#ifndef TGM_LAPLACE_OPTIMISER_H
#define TGM_LAPLACE_OPTIMISER_H

#include "runtime/laplace/problem.h"

// The slack of an evaluation that is far from the optimum.
#define ROUGH_SLACK 1.0

typedef struct Optimiser {
  Problem *problem;
  IndexList free; // the coordinates that are not held
  double *z;      // the best point so far,
  double value;   // and the objective there
} Optimiser;

Coordinate *optimiser_coordinate(const Optimiser *optimiser, size_t k);
// -1 or 1 if the coordinate is at an end of its box, and otherwise 0.
int optimiser_end(const Optimiser *optimiser, size_t k);
// Whether an evaluation takes long enough to give up digits that are never shown,
bool optimiser_is_slow(const Optimiser *optimiser);
// and whether it costs so much that extra starts and central differences are skipped.
bool optimiser_is_costly(const Optimiser *optimiser);

// The objective at `z`, and unless it is NULL the gradient. Changes neither member above.
double optimiser_probe(const Optimiser *optimiser, const double *z, double *gradient);
// Moves to `z` if the objective there is below the present one plus `allowance`.
bool optimiser_try(Optimiser *optimiser, const double *z, double allowance);

// A quasi-Newton search from the best point, given a positive definite guess at the Hessian.
void optimiser_run(Optimiser *optimiser, const double *curvature);
// Such a guess, before any has been measured.
double *optimiser_first_curvature(const Optimiser *optimiser);

#endif
