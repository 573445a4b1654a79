// Each line search brackets a maximum by steps that grow, and then narrows the bracket by parabolas
// and golden sections (Press et al. 2007, sections 10.1 to 10.3).
#include "runtime/modes/coordinate_ascent.h"

#include <gsl/gsl_randist.h>
#include <math.h>

enum { MOST_PASSES = 6, MOST_EXPANSIONS = 40, MOST_CONTRACTIONS = 80 };

// A difference in log density that a sampler makes up in a sweep or two.
static const double slight = 2;

typedef struct Probe {
  double x, value;
} Probe;

typedef struct Line {
  const Ascent *ascent;
  size_t coordinate;
} Line;

static Probe probe(Line *line, double x) {
  const double value = line->ascent->move(line->ascent->context, line->coordinate, x);
  return (Probe){x, isfinite(value) ? value : -INFINITY};
}

// The next point to try between `near` and `far`, which lie on either side of `best`.
static double inner_point(Probe near, Probe best, Probe far, bool by_parabola) {
  const double a = near.x - best.x, b = far.x - best.x;
  const double drop_a = best.value - near.value, drop_b = best.value - far.value;
  const double vertex = (a * a * drop_b - b * b * drop_a) / (2 * (a * drop_b - b * drop_a));
  if (by_parabola && vertex / b > 1e-3 && vertex / b < 0.9) return best.x + vertex;
  if (by_parabola && vertex / a > 1e-3 && vertex / a < 0.9) return best.x + vertex;
  return best.x + 0.382 * b;
}

// `step` becomes the width of the last bracket, which suits the next pass.
static Probe search_line(Line *line, Probe best, double *step) {
  Probe behind = probe(line, best.x - *step), ahead = probe(line, best.x + *step);
  if (behind.value > ahead.value) {
    const Probe higher = behind;
    behind = ahead, ahead = higher;
  }
  for (int k = 0; k < MOST_EXPANSIONS && ahead.value > best.value; k++) {
    behind = best, best = ahead;
    ahead = probe(line, best.x + 3 * (best.x - behind.x));
  }
  for (int k = 0; k < MOST_CONTRACTIONS; k++) {
    if (best.value - fmin(behind.value, ahead.value) < slight) break;
    const bool ahead_is_far = fabs(ahead.x - best.x) > fabs(behind.x - best.x);
    const Probe near = ahead_is_far ? behind : ahead, far = ahead_is_far ? ahead : behind;
    const Probe inner = probe(line, inner_point(near, best, far, k % 2 == 0));
    if (inner.x == best.x) break;
    Probe *same_side = (inner.x > best.x) == (ahead.x > best.x) ? &ahead : &behind;
    if (inner.value > best.value) {
      *(same_side == &ahead ? &behind : &ahead) = best;
      best = inner;
    } else {
      *same_side = inner;
    }
  }
  if (ahead.x != behind.x) *step = fabs(ahead.x - behind.x) / 2;
  return probe(line, best.x);
}

void coordinate_ascent(Arena *arena, const Ascent *ascent, gsl_rng *rng) {
  if (ascent->count == 0) return;
  size_t *order = NEW(arena, size_t, ascent->count);
  double *steps = NEW(arena, double, ascent->count);
  for (size_t k = 0; k < ascent->count; k++)
    order[k] = k, steps[k] = 1 + 1e-3 * fabs(ascent->x[k]);
  gsl_ran_shuffle(rng, order, ascent->count, sizeof *order);
  Line line = {ascent, 0};
  double value = probe(&line, ascent->x[0]).value;
  for (int pass = 0; pass < MOST_PASSES; pass++) {
    const double before = value;
    for (size_t k = 0; k < ascent->count; k++) {
      line.coordinate = order[k];
      const Probe best = search_line(&line, (Probe){ascent->x[order[k]], value}, &steps[order[k]]);
      ascent->x[order[k]] = best.x, value = best.value;
    }
    if (!(value - before > slight * (double)(ascent->count + 4)) || ascent->count == 1) break;
  }
}
