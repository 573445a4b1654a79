// Finds each integrand's peak m and width s, and applies the trapezoid rule in v, where
// t = m + s c sinh(v / c). That is even near the peak and geometric in the tails. The step is
// halved until two steps agree; for a smooth integrand each halving squares the error.
#include "runtime/assess/quadrature.h"

#include "runtime/base/simd.h"
#include "runtime/math/vector.h"

enum { MOST_CLIMBS = 60, MOST_HALVINGS = 7, LONGEST_REACH = 80 };

static const double even_reach = 3; // c
static const double first_step = 0.75;
static const double agreement = 2e-3;
static const double negligible = 1e-7;

struct Quadrature {
  size_t count;
  Integrands integrands;
  double *centre, *width, *peak; // peak is the log of f at the centre
  double *t, *left, *right;
  double *sum, *fresh; // over the nodes of the last step, and over those between them
};

Quadrature *quadrature_new(Arena *arena, size_t count) {
  Quadrature *self = NEW(arena, Quadrature, 1);
  self->count = count;
  double **arrays[] = {&self->centre, &self->width, &self->peak, &self->t,
                       &self->left,   &self->right, &self->sum,  &self->fresh};
  for (size_t k = 0; k < COUNT_OF(arrays); k++)
    *arrays[k] = NEW(arena, double, count);
  return self;
}

static void evaluate_at(Quadrature *self, double widths, double *out) {
  vector_combine(self->count, 1, self->centre, widths, self->width, self->t);
  self->integrands.evaluate(self->integrands.context, self->t, out);
  for (size_t i = 0; i < self->count; i++)
    if (!(out[i] < INFINITY)) out[i] = -INFINITY;
}

// Steps uphill, or else fits the width to the fall on either side. True if neither was needed.
static bool climb_one(Quadrature *self, size_t i) {
  const double best = fmax(self->left[i], self->right[i]);
  const double fall = 2 * self->peak[i] - self->left[i] - self->right[i]; // 1 at a normal's sd
  if (best > self->peak[i]) {
    self->centre[i] += best == self->left[i] ? -self->width[i] : self->width[i];
    self->peak[i] = best;
    self->width[i] *= fall < 0.25 ? 2 : fall > 4 ? 0.5 : 1;
    return false;
  }
  if (!isfinite(self->peak[i])) return true;
  self->width[i] *= fmax(fall < 1e4 ? 0.1 : 0.03, fmin(1 / sqrt(fall), 3));
  return fall > 0.25 && fall < 4;
}

static void climb(Quadrature *self) {
  evaluate_at(self, 0, self->peak);
  size_t restless = self->count;
  // The last few may be left short of their peaks: the halving of the step makes up for that.
  for (size_t round = 0; round < MOST_CLIMBS && restless > (round < 8 ? 0 : self->count / 500);
       round++) {
    evaluate_at(self, -1, self->left);
    evaluate_at(self, 1, self->right);
    restless = 0;
    for (size_t i = 0; i < self->count; i++)
      restless += !climb_one(self, i);
  }
}

// Adds the node at v to `sums`, and returns the largest of its terms.
VECTORISED static double add_node(Quadrature *self, double v, double *sums) {
  evaluate_at(self, even_reach * sinh(v / even_reach), self->left);
  const double stretch = cosh(v / even_reach), *values = self->left, *peak = self->peak;
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (size_t i = 0; i < self->count; i++) {
    const double rise = values[i] - peak[i];
    const double term = stretch * exp(rise > -600 ? rise : -600);
    sums[i] += term;
    largest = term > largest ? term : largest;
  }
  return largest;
}

// Takes first steps outwards until nothing is left. Even ones go to `sum`, odd ones to `fresh`.
static int reach(Quadrature *self, int direction) {
  int k = direction;
  while (add_node(self, k * first_step, k % 2 ? self->fresh : self->sum) > negligible &&
         k * direction < LONGEST_REACH)
    k += direction;
  return k;
}

// Merges the fresh nodes into the sums, and counts the integrals that this changes.
static size_t merge(Quadrature *self) {
  size_t unsettled = 0;
  for (size_t i = 0; i < self->count; i++) {
    const double both = self->sum[i] + self->fresh[i];
    if (!(fabs(self->sum[i] - self->fresh[i]) <= agreement * both)) unsettled++;
    self->sum[i] = both;
    self->fresh[i] = 0;
  }
  return unsettled;
}

size_t quadrature_integrate(Quadrature *self, Integrands integrands, const double *start,
                            const double *width, double *out) {
  self->integrands = integrands;
  vector_copy(self->count, start, self->centre);
  vector_copy(self->count, width, self->width);
  climb(self);
  vector_fill(self->count, 1, self->sum);
  int first = reach(self, -1), last = reach(self, 1);
  double step = first_step;
  size_t unsettled = merge(self);
  for (int halvings = 0; unsettled > 0 && halvings < MOST_HALVINGS; halvings++) {
    step /= 2;
    first *= 2;
    last *= 2;
    for (int k = first + 1; k < last; k += 2)
      (void)add_node(self, k * step, self->fresh);
    unsettled = merge(self);
  }
  for (size_t i = 0; i < self->count; i++)
    out[i] = self->peak[i] + log(self->sum[i] * step * self->width[i]);
  return unsettled;
}
