// Damped Newton steps towards the mode of a log density: a backtracking line search under Armijo's
// condition (Nocedal and Wright 2006, section 3.1).
#ifndef TGM_LGM_NEWTON_H
#define TGM_LGM_NEWTON_H

#include "runtime/lgm/metric.h"

// The line from + length * step, and how much the log density must rise along it.
typedef struct LineSearch {
  size_t size;
  const double *from, *step;
  double *point; // receives each point that is tried
  // The log density at `point`. Where it is not finite, the point is rejected.
  double (*log_density)(void *context, const double *point);
  void *context;
  // A point is accepted if its log density exceeds threshold + slope * length.
  double threshold, slope;
  int most_halvings;
} LineSearch;

// Tries the lengths 1, 1/2, 1/4, ..., and returns the first log density that is accepted. If none
// is, it returns -inf, having evaluated `from` last.
double newton_line_search(const LineSearch *search);

// Moves the tape's sources by a damped Newton step, taking the metric's precision for the negative
// Hessian, so that its constraints keep holding. Returns the rise in the log density, or 0, with
// the sources as they were, if no step gains more than `least_rise`. `scratch` has room for three
// points.
double newton_step(Tape *tape, Metric *metric, double least_rise, double *scratch);

#endif
