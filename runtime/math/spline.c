// A spline's f'' is linear between knots. With d its values there, integral f''^2 = d' B d for a
// tridiagonal B (Green and Silverman 1994, section 2.1), so d = L'^-1 u for B = L L'. Integrating
// twice then gives f. Nothing is divided by a gap, so the knots may be very uneven.
#include "runtime/math/spline.h"

#include "runtime/math/dense.h"
#include "runtime/math/vector.h"

#include <math.h>

// Each knot's place in d, or `free` at the ends of a natural spline, where f'' is 0.
static size_t place_of(const Spline *spline, size_t knot, size_t free) {
  if (spline->cyclic) return knot == free ? 0 : knot;
  return knot == 0 ? free : knot - 1;
}

static const double *penalty_factor(Arena *arena, const Spline *spline, size_t free) {
  double *penalty = NEW(arena, double, free *free), *factor = NEW(arena, double, free *free);
  for (size_t k = 0; k + 1 < spline->knot_count; k++) {
    const size_t ends[] = {place_of(spline, k, free), place_of(spline, k + 1, free)};
    const double gap = spline->knots[k + 1] - spline->knots[k];
    for (size_t a = 0; a < 2; a++)
      for (size_t b = 0; b < 2; b++)
        if (ends[a] < free && ends[b] < free)
          penalty[ends[a] * free + ends[b]] += gap / (a == b ? 3 : 6);
  }
  (void)dense_cholesky(free, penalty, factor);
  return factor;
}

// Round a cycle f'' integrates to 0, so u is orthogonal to L' 1. This gives the unit vector whose
// reflection takes the last axis to that direction, and so the other axes to a basis for u.
static const double *mirror_of(Arena *arena, const double *factor, size_t free) {
  double *mirror = NEW(arena, double, free);
  for (size_t i = 0; i < free; i++)
    vector_add_scaled(i + 1, 1, factor + i * free, mirror);
  mirror[free - 1] += sqrt(vector_dot(free, mirror, mirror));
  const double length = sqrt(vector_dot(free, mirror, mirror));
  for (size_t i = 0; i < free; i++)
    mirror[i] /= length;
  return mirror;
}

static const double *curvatures_of(Arena *arena, const Spline *spline) {
  const size_t size = spline->size, free = size + spline->cyclic;
  double *curvatures = NEW(arena, double, spline->knot_count *size);
  Arena *scratch = arena_child(arena);
  const double *factor = penalty_factor(scratch, spline, free);
  const double *mirror = spline->cyclic ? mirror_of(scratch, factor, free) : NULL;
  double *d = NEW(scratch, double, free + 1);
  for (size_t j = 0; j < size; j++) {
    for (size_t i = 0; i < free; i++)
      d[i] = (i == j) - (mirror ? 2 * mirror[i] * mirror[j] : 0);
    dense_solve_upper(free, factor, d);
    for (size_t k = 0; k < spline->knot_count; k++)
      curvatures[k * size + j] = d[place_of(spline, k, free)];
  }
  arena_free(scratch);
  return curvatures;
}

// Each basis function is 0 at both ends.
static const double *values_of(Arena *arena, const Spline *spline) {
  const size_t size = spline->size, last = spline->knot_count - 1;
  double *values = NEW(arena, double, spline->knot_count *size);
  for (size_t j = 0; j < size; j++) {
    double slope = 0;
    for (size_t k = 0, at = j; k < last; k++, at += size) {
      const double gap = spline->knots[k + 1] - spline->knots[k];
      const double left = spline->curvatures[at], right = spline->curvatures[at + size];
      values[at + size] = values[at] + gap * (slope + gap * (left / 3 + right / 6));
      slope += gap * (left + right) / 2;
    }
    for (size_t k = 0; k <= last; k++)
      values[k * size + j] -= spline->knots[k] * values[last * size + j];
  }
  return values;
}

Spline spline_new(Arena *arena, const double *knots, size_t count, bool cyclic) {
  double *scaled = NEW(arena, double, count);
  Spline spline = {count,          count - 2, cyclic, knots[0], knots[count - 1] - knots[0],
                   .knots = scaled};
  for (size_t k = 0; k < count; k++)
    scaled[k] = (knots[k] - spline.origin) / spline.width;
  spline.curvatures = curvatures_of(arena, &spline);
  spline.values = values_of(arena, &spline);
  return spline;
}

// What f'' at one end of a gap adds to the chord, where that end has this share in the chord.
// Outside the gap it is the tangent.
static double bulge(double share) {
  if (share < 0) return -share / 6;
  return share > 1 ? (share - 1) / 3 : share * (share * share - 1) / 6;
}

void spline_basis(const Spline *spline, double x, double *out) {
  double t = (x - spline->origin) / spline->width;
  if (spline->cyclic) t -= floor(t);
  size_t k = 0;
  while (k + 2 < spline->knot_count && t > spline->knots[k + 1])
    k++;
  const size_t size = spline->size;
  const double gap = spline->knots[k + 1] - spline->knots[k];
  const double right = (t - spline->knots[k]) / gap, left = 1 - right;
  const double *values = spline->values + k * size, *curvatures = spline->curvatures + k * size;
  for (size_t j = 0; j < size; j++)
    out[j] = left * values[j] + right * values[size + j] +
             gap * gap * (bulge(left) * curvatures[j] + bulge(right) * curvatures[size + j]);
}
