// With gaps d and slopes s_t = (x_(t+1) - x_t) / d_t, the form x' Q x of a walk is
//   order 1:  sum d_t s_t^2, as for Brownian motion;
//   order 2:  sum (s_t - s_(t-1))^2 / ((d_(t-1) + d_t) / 2), from Lindgren and Rue (2008).
// With gaps of 1 these are sums of squared differences, and Q is in whole numbers.
#include "runtime/field/walk.h"

#include <float.h>
#include <math.h>

// One term of the form: weight (stencil' x)^2, over order + 1 successive nodes.
typedef struct Increment {
  double weight, stencil[3];
} Increment;

static double gap_after(const Sites *sites, size_t t) {
  return sites->gaps ? sites->gaps[t % sites->count] : 1;
}

static size_t increment_count(const Sites *sites, size_t order) {
  return sites->cyclic ? sites->count : sites->count - order;
}

static Increment increment_from(const Sites *sites, size_t order, size_t t) {
  const double first = gap_after(sites, t);
  if (order == 1) return (Increment){1 / first, {-1, 1}};
  const double second = gap_after(sites, t + 1);
  return (Increment){2 / (first + second), {1 / first, -1 / first - 1 / second, 1 / second}};
}

void walk_add_precision(Basis *basis, const Sites *sites, size_t order) {
  const size_t count = sites->count;
  for (size_t t = 0; count <= order && t < count; t++)
    basis_add(basis, 0, t, t, 1);
  for (size_t t = 0; count > order && t < increment_count(sites, order); t++) {
    const Increment step = increment_from(sites, order, t);
    for (size_t a = 0; a <= order; a++)
      for (size_t b = 0; b <= order; b++)
        basis_add(basis, 0, (t + a) % count, (t + b) % count,
                  step.weight * (step.stencil[a] * step.stencil[b]));
  }
}

void walk_add_null_space(Basis *basis, const Sites *sites, size_t order) {
  const size_t count = sites->count;
  if (count <= order) return;
  Index *nodes = NEW(basis->arena, Index, count);
  double *values = NEW(basis->arena, double, count);
  for (Index t = 0; t < count; t++)
    nodes[t] = t, values[t] = 1;
  basis_add_null_vector(basis, count, nodes, values);
  if (order == 1 || sites->cyclic) return;
  double total = values[0] = 0;
  for (size_t t = 1; t < count; t++)
    total += values[t] = values[t - 1] + gap_after(sites, t - 1);
  for (size_t t = 0; t < count; t++)
    values[t] -= total / (double)count;
  basis_add_null_vector(basis, count, nodes, values);
}

// Q's entries err by epsilon times their size. The form of the smoothest curve with a mean square
// of 1, over a span of 1, is about 10 for the first order and 500 for the second.
double walk_rounding_error(const Sites *sites, size_t order) {
  double span = 0, trace = 0;
  for (size_t t = 0; t < increment_count(sites, 1); t++)
    span += gap_after(sites, t);
  for (size_t t = 0; t < increment_count(sites, order); t++) {
    const Increment step = increment_from(sites, order, t);
    trace += step.weight * step.stencil[1] * step.stencil[1];
  }
  return DBL_EPSILON * trace * (order == 1 ? span / 10 : pow(span, 3) / 500);
}
