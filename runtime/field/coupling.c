// Estimates a coupling by a fixed number of Lanczos steps from a fixed vector. The space that they
// span does not change with the scale of M, so the estimate is proportional to that scale whether
// or not it has converged.
#include "runtime/field/coupling.h"

#include "runtime/math/vector.h"

#include <math.h>

bool field_is_bounded_by_coupling(const Field *field) {
  const Structure *structure = field->structure;
  if (!structure || structure->parameter_count == 0) return false;
  for (size_t k = 0; k < structure->parameter_count; k++) {
    const StructureParameter *parameter = &structure->parameters[k];
    if (parameter->rank != RANK_SCALAR || isfinite(parameter->lower) || isfinite(parameter->upper))
      return false;
  }
  return true;
}

// Returns M, and sets `root` to the square roots of Q's diagonal.
static Sparse scaled_off_diagonal(Arena *arena, const Field *field, const double *theta,
                                  double *root) {
  const Pattern *p = &field->pattern;
  double *coefficients = NEW(arena, double, field->coefficient_count);
  double *values = NEW(arena, double, pattern_entries(p));
  field_coefficients(field_work_new(arena, field), theta, coefficients);
  field_precision(field, coefficients, values);
  for (size_t i = 0; i < p->rows; i++) {
    double *diagonal = &values[pattern_find(p, i, i)];
    root[i] = sqrt(*diagonal);
    *diagonal = 0;
  }
  for (size_t i = 0; i < p->rows; i++)
    for (Index e = p->start[i]; e < p->start[i + 1]; e++)
      values[e] /= -root[i] * root[p->column[e]];
  return (Sparse){*p, values};
}

typedef struct Tridiagonal {
  size_t order;
  double *diagonal, *above; // above[k] joins k - 1 and k
} Tridiagonal;

// By bisection: x exceeds every eigenvalue if x I - T has only positive pivots.
static double largest_eigenvalue(Tridiagonal t) {
  double high = 0;
  for (size_t k = 0; k < t.order; k++)
    high = fmax(high, fabs(t.diagonal[k]) + t.above[k] + t.above[k + 1]);
  double low = -high;
  for (int halving = 0; halving < 52; halving++) {
    const double x = (low + high) / 2;
    double pivot = 1;
    for (size_t k = 0; k < t.order && pivot > 0; k++)
      pivot = x - t.diagonal[k] - t.above[k] * t.above[k] / pivot;
    *(pivot > 0 ? &high : &low) = x;
  }
  return high;
}

double field_coupling(Arena *arena, const Field *field, const double *theta) {
  const size_t n = field->size, steps = 4 + (size_t)sqrt((double)n) / 2; // about a map's radius
  Arena *scratch = arena_child(arena);
  double *last = NEW(scratch, double, n), *now = NEW(scratch, double, n),
         *next = NEW(scratch, double, n);
  const Sparse matrix = scaled_off_diagonal(scratch, field, theta, now);
  // The start is a nearly constant field, which is what strong positive dependence leaves free.
  for (size_t i = 0; i < n; i++)
    now[i] *= 1 + (double)(i * 7919 % 1009) / 1e4;
  vector_combine(n, 1 / sqrt(vector_dot(n, now, now)), now, 0, now, now);
  Tridiagonal t = {0, NEW(scratch, double, steps), NEW(scratch, double, steps + 1)};
  while (t.order < steps) {
    const size_t k = t.order++;
    sparse_multiply(&matrix, now, next);
    t.diagonal[k] = vector_dot(n, now, next);
    vector_combine(n, 1, next, -t.above[k], last, last);
    vector_add_scaled(n, -t.diagonal[k], now, last);
    const double length = t.above[k + 1] = sqrt(vector_dot(n, last, last));
    if (!(length > 1e-8 * (fabs(t.diagonal[k]) + t.above[k]))) break; // the space is complete
    vector_combine(n, 1 / length, last, 0, last, next);
    double *const spare = last;
    last = now, now = next, next = spare;
  }
  const double coupling = largest_eigenvalue(t);
  arena_free(scratch);
  return coupling;
}
