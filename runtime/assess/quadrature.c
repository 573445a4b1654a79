// Adaptive quadrature of many peaked integrands at once.
//
// Finds each integrand's peak m and width s, and integrates in v, where t = m + s c sinh(v / c).
// That is even near the peak and geometric in the tails. The trapezoid rule comes first: halving
// its step squares its error for a smooth integrand. If two steps do not soon agree, there is a
// cliff or a kink, and each integral is marched through by Simpson's rule with a step of its own.
#include "runtime/assess/quadrature.h"

#include "runtime/base/simd.h"
#include "runtime/math/vector.h"

#include <stdlib.h>

enum {
  MOST_CLIMBS = 60,
  FUSSY_CLIMBS = 5,
  MOST_HALVINGS = 2,
  LONGEST_REACH = 100,
  MOST_PANELS = 400
};

static const double even_reach = 3; // c
static const double first_step = 0.75;
static const double agreement = 3e-4;
static const double negligible = 1e-7;
static const double panel_tolerance = 1e-4; // between Simpson's two steps, as a share of the whole

// A panel of Simpson's rule, from v to v + width.
typedef struct Panel {
  double v, width, f[5];
  double total; // of the panels before it
} Panel;

struct Quadrature {
  size_t count;
  Integrands integrands;
  double *centre, *width, *peak; // peak is the log of f at the centre
  double *t, *left, *right;
  double *sum, *fresh;      // over the nodes of the last step, and over those between them
  double *lowest, *highest; // the v beyond which nothing is left
  bool *level;
  Panel *panels;
};

Quadrature *quadrature_new(Arena *arena, size_t count) {
  Quadrature *self = NEW(arena, Quadrature, 1);
  self->count = count;
  self->level = NEW(arena, bool, count);
  self->panels = NEW(arena, Panel, count);
  double **arrays[] = {&self->centre, &self->width, &self->peak,  &self->t,      &self->left,
                       &self->right,  &self->sum,   &self->fresh, &self->lowest, &self->highest};
  for (size_t k = 0; k < COUNT_OF(arrays); k++)
    *arrays[k] = NEW(arena, double, count);
  return self;
}

static void evaluate(Quadrature *self, double *out) {
  self->integrands.evaluate(self->integrands.context, self->t, out);
  for (size_t i = 0; i < self->count; i++)
    if (!(out[i] < INFINITY)) out[i] = -INFINITY;
}

static void evaluate_at(Quadrature *self, double widths, double *out) {
  vector_combine(self->count, 1, self->centre, widths, self->width, self->t);
  evaluate(self, out);
}

// Steps uphill, or else fits the width to the fall on either side. True if the peak is near enough.
// Beside a cliff no width fits both sides, so after the `fussy` rounds it is enough that one side
// is level, at two widths in turn.
static bool climb_one(Quadrature *self, size_t i, bool fussy) {
  const double rise = fmax(self->left[i], self->right[i]) - self->peak[i];
  const double fall = 2 * self->peak[i] - self->left[i] - self->right[i]; // 1 at a normal's sd
  const bool was_level = self->level[i];
  self->level[i] = !fussy && rise > -2 && rise < 0.5;
  if (!isfinite(self->peak[i]) && !(rise > 0)) return true;
  if (self->level[i] && was_level) return true;
  if (rise > 0) {
    self->centre[i] += self->left[i] > self->right[i] ? -self->width[i] : self->width[i];
    self->peak[i] = fmax(self->left[i], self->right[i]);
    const bool far = fall < 0.25 || rise > 3 * fall; // by a parabola, 3 widths or more
    self->width[i] *= far ? 2 : fall > 4 ? 0.5 : 1;
    return false;
  }
  self->width[i] *= fmax(self->level[i] ? 0.5 : fall < 1e4 ? 0.1 : 0.03, fmin(1 / sqrt(fall), 3));
  return fall > 0.25 && fall < 4;
}

static void climb(Quadrature *self) {
  evaluate_at(self, 0, self->peak);
  bool arrived = false;
  for (size_t round = 0; round < MOST_CLIMBS && !arrived; round++) {
    evaluate_at(self, -1, self->left);
    evaluate_at(self, 1, self->right);
    arrived = true;
    for (size_t i = 0; i < self->count; i++)
      arrived = climb_one(self, i, round < FUSSY_CLIMBS) && arrived;
  }
}

// Adds the node at v to `sums`, and leaves its terms in `left`. An integrand that has ended is
// asked for its centre instead, since values far out may be slow to compute.
VECTORISED static void add_node(Quadrature *self, double v, double *sums) {
  const double widths = even_reach * sinh(v / even_reach), stretch = cosh(v / even_reach);
  double *terms = self->left, *weight = self->right;
  for (size_t i = 0; i < self->count; i++) {
    weight[i] = v > self->lowest[i] && v < self->highest[i];
    self->t[i] = self->centre[i] + weight[i] * widths * self->width[i];
  }
  evaluate(self, terms);
  const double *peak = self->peak;
#pragma omp simd
  for (size_t i = 0; i < self->count; i++) {
    const double rise = terms[i] - peak[i];
    terms[i] = weight[i] * stretch * exp(rise > -600 ? rise : -600);
    sums[i] += terms[i];
  }
}

// Takes first steps outwards until nothing is left. Even ones go to `sum`, odd ones to `fresh`.
static int reach(Quadrature *self, int direction, double *end) {
  int k = 0;
  for (bool more = true; more && k * direction < LONGEST_REACH;) {
    k += direction;
    add_node(self, k * first_step, k % 2 ? self->fresh : self->sum);
    more = false;
    for (size_t i = 0; i < self->count; i++)
      if (self->left[i] > negligible)
        more = true;
      else if (fabs(end[i]) > abs(k) * first_step)
        end[i] = k * first_step;
  }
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

static void evaluate_quarter(Quadrature *self, size_t quarter) {
  for (size_t i = 0; i < self->count; i++) {
    const Panel *panel = &self->panels[i];
    const double v =
        panel->v < self->highest[i] ? panel->v + panel->width * (double)quarter / 4 : 0;
    const double stretch = exp(v / even_reach);
    self->t[i] = self->centre[i] + self->width[i] * even_reach * (stretch - 1 / stretch) / 2;
    self->right[i] = (stretch + 1 / stretch) / 2;
  }
  evaluate(self, self->left);
  for (size_t i = 0; i < self->count; i++)
    self->panels[i].f[quarter] = self->right[i] * exp(self->left[i] - self->peak[i]);
}

// Takes the panel and tries a wider one, or tries a narrower one in its place.
static void advance(Panel *panel, double tolerance) {
  const double *f = panel->f;
  const double coarse = panel->width * (f[0] + 4 * f[2] + f[4]) / 6;
  const double fine = panel->width * (f[0] + 4 * (f[1] + f[3]) + 2 * f[2] + f[4]) / 12;
  // The two agree by chance about a kink at certain places, where the third difference is large.
  const double error =
      fmax(fabs(fine - coarse), panel->width * fabs(f[4] - 2 * (f[3] - f[1]) - f[0]) / 200);
  if (error > tolerance) {
    panel->width /= 2.5;
    return;
  }
  panel->total += fine + (fine - coarse) / 15;
  panel->v += panel->width;
  panel->f[0] = f[4];
  if (error < tolerance / 8) panel->width = fmin(2 * panel->width, 2 * first_step);
}

// Replaces the sums, which are rough at this `step`. Returns how many did not get to the end.
static size_t march(Quadrature *self, double step) {
  for (size_t i = 0; i < self->count; i++)
    self->panels[i] = (Panel){.v = self->lowest[i], .width = 2 * first_step};
  size_t unfinished = self->count;
  for (size_t round = 0; round < MOST_PANELS && unfinished > 0; round++) {
    for (size_t quarter = 1; quarter <= 4; quarter++)
      evaluate_quarter(self, quarter);
    unfinished = 0;
    for (size_t i = 0; i < self->count; i++) {
      if (self->panels[i].v < self->highest[i])
        advance(&self->panels[i], panel_tolerance * self->sum[i] * step);
      if (self->panels[i].v < self->highest[i]) unfinished++;
    }
  }
  for (size_t i = 0; i < self->count; i++)
    if (self->panels[i].v >= self->highest[i]) self->sum[i] = self->panels[i].total / step;
  return unfinished;
}

size_t quadrature_integrate(Quadrature *self, Integrands integrands, const double *start,
                            const double *width, double *out) {
  self->integrands = integrands;
  vector_copy(self->count, start, self->centre);
  vector_copy(self->count, width, self->width);
  climb(self);
  vector_fill(self->count, 1, self->sum);
  vector_fill(self->count, -(LONGEST_REACH + 1) * first_step, self->lowest);
  vector_fill(self->count, (LONGEST_REACH + 1) * first_step, self->highest);
  int first = reach(self, -1, self->lowest), last = reach(self, 1, self->highest);
  const bool cut_short = first == -LONGEST_REACH || last == LONGEST_REACH;
  double step = first_step;
  size_t unsettled = merge(self);
  // The first two steps may agree by chance, so there is always a third.
  for (int halvings = 0; halvings < (unsettled > 0 ? MOST_HALVINGS : 1); halvings++) {
    step /= 2;
    first *= 2;
    last *= 2;
    for (int k = first + 1; k < last; k += 2)
      add_node(self, k * step, self->fresh);
    unsettled = merge(self);
  }
  if (unsettled > 0) unsettled = march(self, step);
  for (size_t i = 0; i < self->count; i++)
    out[i] = self->peak[i] + log(self->sum[i] * step * self->width[i]);
  return cut_short ? self->count : unsettled;
}
