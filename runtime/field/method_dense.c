// The exact process: each copy's covariance is factored and inverted in full.
#include "runtime/field/process_method.h"
#include "runtime/math/panels.h"
#include "runtime/math/vector.h"

static void prepare(Arena *arena, Field *field, const FieldRequest *request) {
  (void)request;
  const Process *process = field->process;
  Index *start = NEW(arena, Index, field->size + 1);
  for (size_t i = 0; i < field->size; i++) {
    const size_t end = start[i] + process_copy_size(process, process->sites[i].copy);
    if (end >= NO_INDEX) arena_exhausted(arena);
    start[i + 1] = (Index)end;
  }
  Index *column = NEW(arena, Index, start[field->size]);
  for (size_t i = 0; i < field->size; i++)
    for (Index e = start[i]; e < start[i + 1]; e++)
      column[e] = process->copy_start[process->sites[i].copy] + e - start[i];
  field->pattern = (Pattern){field->size, field->size, start, column};
}

// Copies often lie on the same sites, as when every species is counted at every plot.
static bool repeats_last_copy(const Process *process, size_t copy) {
  const size_t n = process_copy_size(process, copy);
  if (copy == 0 || process_copy_size(process, copy - 1) != n) return false;
  const Point *ours = process->sites + process->copy_start[copy], *theirs = ours - n;
  for (size_t i = 0; i < n; i++)
    if (ours[i].kind != theirs[i].kind || point_distance_squared(&ours[i], &theirs[i]) > 0)
      return false;
  return true;
}

// The factors L of the covariances lie on the pattern, as the precision does.
static bool fill(FieldWork *work) {
  const Field *field = work->field;
  const Process *process = field->process;
  ProcessState *state = work->process;
  if (!state->factors) state->factors = NEW(work->arena, double, field->coefficient_count);
  state->log_det = 0;
  for (size_t c = 0; c < process->copy_count; c++) {
    const size_t first = process->copy_start[c], n = process_copy_size(process, c);
    double *l = state->factors + field->pattern.start[first];
    double *q = work->coefficients + field->pattern.start[first];
    if (repeats_last_copy(process, c)) {
      vector_copy(n * n, l - n * n, l);
      vector_copy(n * n, q - n * n, q);
    } else {
      process_lower_triangle(state->covariance, process->sites + first, n, l);
      if (!panel_cholesky(n, l)) return false;
      vector_copy(n * n, l, q);
      panel_invert(n, q);
    }
    for (size_t i = 0; i < n; i++)
      state->log_det -= 2 * log(l[i * n + i]);
  }
  return true;
}

static bool log_sd(FieldWork *work, double *out) {
  for (size_t i = 0; i < work->field->size; i++)
    out[i] = log(process_variance(work->process->covariance, &work->field->process->sites[i])) / 2;
  return true;
}

// L z, from the last row up so that it can replace z.
static bool unwhiten(FieldWork *work, double *z) {
  const Pattern *pattern = &work->field->pattern;
  for (size_t i = pattern->rows; i-- > 0;) {
    const size_t first = pattern->column[pattern->start[i]];
    z[i] = vector_dot(i - first + 1, work->process->factors + pattern->start[i], z + first);
  }
  return true;
}

const Method dense_method = {.prepare = prepare,
                             .fill = fill,
                             .fill_reverse = process_coefficients_reverse,
                             .log_det = process_log_det,
                             .log_det_reverse = process_log_det_reverse,
                             .log_sd = log_sd,
                             .log_sd_reverse = process_log_sd_reverse,
                             .unwhiten = unwhiten};
