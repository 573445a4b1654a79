// The law of a point given a few sites, by Gaussian elimination in their joint covariance, which is
// too small for blocked kernels to pay.
#include "runtime/field/conditional.h"

struct FieldConditional {
  const Process *process;
  ProcessWork *work;
  Point *points;
  double *matrix, *column;
};

FieldConditional *conditional_new(Arena *arena, const Process *process, ProcessWork *work) {
  const size_t order = process->neighbours + 1;
  const FieldConditional self = {process, work, NEW(arena, Point, order),
                                 NEW(arena, double, (order * order)), NEW(arena, double, order)};
  return COPY(arena, FieldConditional, &self, 1);
}

// The lower triangle of `a` becomes L and D, with A = L D L' and ones on the diagonal of L.
VECTORISED static bool eliminate(size_t n, double *restrict a, double *restrict column) {
  for (size_t j = 0; j + 1 < n; j++) {
    if (!(a[j * n + j] > 0)) return false;
    const double reciprocal = 1 / a[j * n + j];
    for (size_t i = j + 1; i < n; i++)
      column[i] = a[i * n + j];
    for (size_t i = j + 1; i < n; i++) {
      const double multiplier = a[i * n + j] = column[i] * reciprocal;
      for (size_t k = j + 1; k <= i; k++)
        a[i * n + k] -= multiplier * column[k];
    }
  }
  return true;
}

double conditional_weights(FieldConditional *self, const Point *point, const Index *site,
                           size_t count, double *weight) {
  const size_t n = count + 1;
  double *a = self->matrix;
  for (size_t k = 0; k < count; k++)
    self->points[k] = self->process->sites[site[k]];
  self->points[count] = *point;
  process_lower_triangle(self->work, self->points, n, a);
  const bool definite = eliminate(n, a, self->column);
  for (size_t k = 0; k < count; k++)
    weight[k] = definite ? a[count * n + k] : NAN;
  for (size_t i = count; i-- > 0;)
    for (size_t k = 0; k < i; k++)
      weight[k] -= a[i * n + k] * weight[i];
  return definite ? a[n * n - 1] : NAN;
}
