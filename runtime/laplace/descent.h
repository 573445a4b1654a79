// Minimises the objective over the free coordinates, each within its box.
#ifndef TGM_LAPLACE_DESCENT_H
#define TGM_LAPLACE_DESCENT_H

#include "runtime/laplace/problem.h"

typedef struct Descent {
  Problem *problem;
  IndexList free; // the coordinates that are not held
  double *z;      // the best point so far,
  double value;   // and the objective there
} Descent;

Coordinate *descent_coordinate(const Descent *descent, size_t k);
// -1 or 1 if the coordinate is at an end of its box, and otherwise 0.
int descent_end(const Descent *descent, size_t k);
// Whether evaluations are too dear to be spent on precautions.
bool descent_is_costly(const Descent *descent);

// The objective at `z`, and unless it is NULL the gradient. Changes neither member above.
double descent_probe(const Descent *descent, const double *z, double *gradient);
// Moves to `z` if the objective there is below the present one plus `allowance`.
bool descent_try(Descent *descent, const double *z, double allowance);

// A quasi-Newton search from the best point, in steps of about `units`.
void descent_run(Descent *descent, const double *units);

#endif
