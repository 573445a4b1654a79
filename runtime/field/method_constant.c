// The method for a Q without parameters: its determinant and variances are found once. It also
// scales each connected component to a geometric mean variance of 1 (Sorbye and Rue 2014).
//
// A long second-order walk has a condition number past 1e16, and keeps its digits only because its
// Q, eliminated in order of time, stays in whole numbers. Scaling or constraints would spoil that,
// so both come afterwards. Adding 1 to the diagonal at the pivot of each null vector gives a matrix
// whose inverse G is a generalised inverse of Q, and the covariance is P G P, where P = I - C' C.
#include "runtime/field/method.h"
#include "runtime/math/echelon.h"
#include "runtime/math/vector.h"

#include <math.h>

typedef struct ConstantField {
  double *raised;    // G^-1, on the pattern
  double *log_scale; // by node: of its row of Q
  double *log_sd, log_det;
} ConstantField;

// Where weights or unequal steps put Q far from 1, a power of 256 near its diagonal serves as
// the 1. Returns what is added to the log determinant: the logs of those, and 2 log |det(C at the
// pivots)|.
static double raise_pivots(Arena *arena, const Field *field, double *values) {
  Index *order = NEW(arena, Index, field->size);
  for (Index i = 0; i < field->size; i++)
    order[i] = i;
  const Echelon echelon = echelon_of(arena, &field->constraints, order);
  double excess = 0;
  for (size_t r = 0; r < echelon.rows.pattern.rows; r++) {
    double *diagonal = &values[pattern_find(&field->pattern, echelon.pivot[r], echelon.pivot[r])];
    const double raise = ldexp(1, ilogb(*diagonal) / 8 * 8);
    *diagonal += raise;
    excess += log(raise) + 2 * log(fabs(echelon.rows.value[echelon.rows.pattern.start[r + 1] - 1]));
  }
  return excess;
}

// (P G P)_ii = G_ii - sum_r c_ri (G c_r + P G c_r)_i. Components do not interact, so each solve
// serves one null vector from every component.
static void find_log_sd(Arena *arena, const Field *field, Cholesky *factor, const Index *component,
                        double *out) {
  const size_t n = field->size;
  const Pattern *null = &field->constraints.pattern;
  double *inverse = NEW(arena, double, pattern_entries(&field->pattern));
  cholesky_selected_inverse(factor, inverse);
  for (size_t i = 0; i < n; i++)
    out[i] = inverse[pattern_find(&field->pattern, i, i)];
  double *c = NEW(arena, double, 3 * n), *solved = c + n, *projected = solved + n;
  for (size_t turn = 0, left = null->rows; left > 0; turn++) {
    Index *seen = NEW(arena, Index, n);
    vector_fill(n, 0, c);
    for (size_t r = 0; r < null->rows; r++) {
      const Index first = null->start[r];
      if (seen[component[null->column[first]]]++ != turn) continue;
      vector_scatter_add(null->start[r + 1] - first, field->constraints.value + first,
                         null->column + first, c);
      left--;
    }
    cholesky_solve(factor, c, solved);
    vector_copy(n, solved, projected);
    sparse_project(&field->constraints, projected);
    for (size_t i = 0; i < n; i++)
      out[i] -= c[i] * (solved[i] + projected[i]);
  }
  for (size_t i = 0; i < n; i++)
    out[i] = log(out[i]) / 2;
}

static void scale(Arena *arena, Field *field, const Index *component, ConstantField *known) {
  double *sum = NEW(arena, double, field->size), *size = NEW(arena, double, field->size);
  double *scales = NEW(arena, double, field->size);
  for (size_t i = 0; i < field->size; i++) {
    sum[component[i]] += 2 * known->log_sd[i];
    size[component[i]]++;
  }
  for (size_t i = 0; i < field->size; i++) {
    known->log_scale[i] = sum[component[i]] / size[component[i]];
    known->log_sd[i] -= known->log_scale[i] / 2;
    known->log_det += known->log_scale[i];
    scales[i] = exp(known->log_scale[i]);
  }
  // The determinant lacks an eigenvalue for each null vector.
  const Pattern *null = &field->constraints.pattern;
  for (size_t r = 0; r < null->rows; r++)
    known->log_det -= known->log_scale[null->column[null->start[r]]];
  field->detail->log_scale = known->log_scale;
  precision_scale_rows(field->detail->precision, scales);
}

static void prepare(Arena *arena, Field *field, const FieldRequest *request) {
  field->detail->plan = cholesky_analyse(
      arena, &field->pattern, NULL,
      order_by_time(arena, field->structure->layout, request->copies, request->copy_count));
  ConstantField *known = NEW(arena, ConstantField, 1);
  *known =
      (ConstantField){NEW(arena, double, pattern_entries(&field->pattern)),
                      NEW(arena, double, field->size), NEW(arena, double, field->size), -INFINITY};
  field->detail->constant = known;
  field_precision(field, (const double[]){1}, known->raised);
  Arena *scratch = arena_child(arena);
  const double excess = raise_pivots(scratch, field, known->raised);
  Cholesky *factor = cholesky_new(scratch, field->detail->plan);
  if (cholesky_factor(factor, known->raised)) {
    Index *component = NEW(scratch, Index, field->size);
    (void)pattern_components(scratch, &field->pattern, component);
    known->log_det = cholesky_log_det(factor) - excess;
    find_log_sd(scratch, field, factor, component, known->log_sd);
    if (request->scaled) scale(scratch, field, component, known);
  }
  arena_free(scratch);
}

static double log_det(FieldWork *work) {
  return work->field->detail->constant->log_det;
}

static bool log_sd(FieldWork *work, double *out) {
  vector_copy(work->field->size, work->field->detail->constant->log_sd, out);
  return isfinite(log_det(work));
}

static bool unwhiten(FieldWork *work, double *z) {
  const Field *field = work->field;
  const ConstantField *known = field->detail->constant;
  if (!isfinite(known->log_det)) return false;
  if (!work->raised) {
    work->raised = cholesky_new(work->arena, field->detail->plan);
    (void)cholesky_factor(work->raised, known->raised);
  }
  cholesky_unwhiten(work->raised, z, z);
  for (size_t i = 0; i < field->size; i++)
    z[i] *= exp(-known->log_scale[i] / 2);
  sparse_project(&field->constraints, z);
  return true;
}

const Method constant_method = {
    .prepare = prepare, .log_det = log_det, .log_sd = log_sd, .unwhiten = unwhiten};
