// Makes a field of a process: each entry of the precision is a coefficient of its own.
#include "runtime/field/process_method.h"
#include "runtime/math/vector.h"

const Field *process_field(Arena *arena, const Process *process) {
  const size_t n = process->site_count;
  Field field = {.process = process,
                 .size = n,
                 .rank = n,
                 .theta_count = process->theta_count,
                 .constraints = {{0, n, NEW(arena, Index, 1), NULL}, NULL},
                 .costly_log_det = true,
                 .costly_log_sd = true,
                 .detail = NEW(arena, struct FieldDetail, 1)};
  field.detail->method = process->neighbours > 0 ? &vecchia_method : &dense_method;
  field.detail->method->prepare(arena, &field, NULL);
  field.coefficient_count = pattern_entries(&field.pattern);
  return COPY(arena, Field, &field, 1);
}

bool process_fill(FieldWork *work) {
  if (!work->process) {
    work->process = NEW(work->arena, ProcessState, 1);
    work->process->covariance = process_work_new(work->arena, work->field->process);
  }
  return process_move(work->process->covariance, work->theta) &&
         work->field->detail->method->fill(work);
}

double process_log_det(FieldWork *work) {
  return work->process->log_det;
}

// Relative to a positive parameter, and absolute for the angle.
static double step_in(const FieldWork *work, size_t k) {
  const bool angle = work->field->process->anisotropic && k + 2 == work->field->theta_count;
  return 1e-4 * (angle ? 1 : work->theta[k]);
}

typedef void (*Output)(FieldWork *work, const double *theta, double *out);

// Finds the determinant's slopes on the way, and nothing else if `output` is NULL.
static void difference(FieldWork *work, Output output, size_t count, const double *out_adjoint,
                       double *theta_adjoint) {
  const Field *field = work->field;
  ProcessState *state = work->process;
  if (!state->probe) {
    state->probe = field_work_new(work->arena, field);
    state->shifted = NEW(work->arena, double, field->theta_count);
    state->values = NEW(work->arena, double, field->coefficient_count);
    state->log_det_slope = NEW(work->arena, double, field->theta_count);
  }
  for (size_t k = 0; k < field->theta_count; k++) {
    state->log_det_slope[k] = 0;
    for (int side = -1; side <= 1; side += 2) {
      const double step = side * step_in(work, k);
      vector_copy(field->theta_count, work->theta, state->shifted);
      state->shifted[k] += step;
      state->log_det_slope[k] += field_log_det(state->probe, state->shifted) / (2 * step);
      if (!output) continue;
      output(state->probe, state->shifted, state->values);
      theta_adjoint[k] += vector_dot(count, out_adjoint, state->values) / (2 * step);
    }
  }
  state->slope_generation = work->generation;
}

void process_coefficients_reverse(FieldWork *work, const double *out_adjoint,
                                  double *theta_adjoint) {
  difference(work, field_coefficients, work->field->coefficient_count, out_adjoint, theta_adjoint);
}

bool process_log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  difference(work, field_log_sd, work->field->size, out_adjoint, theta_adjoint);
  return true;
}

bool process_log_det_reverse(FieldWork *work, double out_adjoint, double *theta_adjoint) {
  const ProcessState *state = work->process;
  if (state->slope_generation != work->generation) difference(work, NULL, 0, NULL, NULL);
  vector_add_scaled(work->field->theta_count, out_adjoint, state->log_det_slope, theta_adjoint);
  return vector_is_finite(work->field->theta_count, state->log_det_slope);
}

double process_product_row(const Field *field, const double *q, const double *x, size_t row) {
  const Pattern *pattern = &field->pattern;
  const Index first = pattern->start[row], end = pattern->start[row + 1];
  if (field->process->neighbours == 0)
    return vector_dot(end - first, q + first, x + pattern->column[first]);
  double sum = 0;
  for (Index e = first; e < end; e++)
    sum += q[e] * x[pattern->column[e]];
  return sum;
}

VECTORISED void process_product(const Field *field, const double *q, const double *x, double *out,
                                double *forms) {
  const Pattern *pattern = &field->pattern;
  for (size_t i = 0; i < pattern->rows; i++) {
    const size_t first = pattern->start[i], count = pattern->start[i + 1] - first;
    const Index *column = pattern->column + first;
    const double own = x[i], *run = x + column[0];
    double sum = 0;
    if (field->process->neighbours == 0) {
#pragma omp simd reduction(+ : sum)
      for (size_t k = 0; k < count; k++)
        sum += q[first + k] * run[k], forms[first + k] = own * run[k];
    } else {
#pragma omp simd reduction(+ : sum)
      for (size_t k = 0; k < count; k++)
        sum += q[first + k] * x[column[k]], forms[first + k] = own * x[column[k]];
    }
    out[i] = sum;
  }
}
