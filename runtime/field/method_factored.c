// The general method: factor Q at each theta, and remember what was found at the last.
//
// A null space does not move with theta, so every formula holds on the subspace orthogonal to it.
#include "runtime/field/method.h"

#include <math.h>
#include <string.h>

// Each `*_at` is the generation of theta to which a result belongs.
typedef struct Factored {
  Cholesky *factor;
  double *values, *inverse, *traces;
  double log_det;
  size_t factor_at, log_det_at, inverse_at;
  double *direction, *probe, *shifted, *change; // for log_sd_reverse
} Factored;

void factored_prepare(Arena *arena, Field *field, const FieldRequest *request) {
  const Index *banded =
      order_by_time(arena, field->structure->layout, request->copies, request->copy_count);
  field->detail->plan = cholesky_analyse(arena, &field->pattern, &field->constraints, banded);
  Index *diagonal = NEW(arena, Index, field->size);
  for (size_t i = 0; i < field->size; i++)
    diagonal[i] = pattern_find(&field->pattern, i, i);
  field->detail->diagonal = diagonal;
}

static double *new_entries(FieldWork *work) {
  return NEW(work->arena, double, pattern_entries(&work->field->pattern));
}

static Factored *state_of(FieldWork *work) {
  if (work->factored) return work->factored;
  const Factored state = {.factor = cholesky_new(work->arena, work->field->detail->plan),
                          .values = new_entries(work),
                          .traces = NEW(work->arena, double, work->field->coefficient_count)};
  work->factored = COPY(work->arena, Factored, &state, 1);
  return work->factored;
}

static bool factorise(FieldWork *work) {
  Factored *state = state_of(work);
  if (state->factor_at != work->generation) {
    field_precision(work->field, work->coefficients, state->values);
    const bool definite = cholesky_factor(state->factor, state->values);
    state->log_det = definite ? cholesky_log_det(state->factor) : -INFINITY;
    state->factor_at = state->log_det_at = work->generation;
  }
  return isfinite(state->log_det);
}

static bool invert(FieldWork *work) {
  Factored *state = state_of(work);
  if (state->inverse_at == work->generation) return true;
  if (!factorise(work)) return false;
  if (!state->inverse) state->inverse = new_entries(work);
  cholesky_selected_inverse(state->factor, state->inverse);
  state->inverse_at = work->generation;
  return true;
}

static double log_det(FieldWork *work) {
  if (state_of(work)->log_det_at != work->generation) factorise(work);
  return work->factored->log_det;
}

// theta_adjoint += scale * tr(M dQ / d theta)
static void add_traces(FieldWork *work, const double *matrix, double scale, double *theta_adjoint) {
  double *traces = work->factored->traces;
  precision_traces(work->field->detail->precision, matrix, scale, traces);
  work->field->structure->coefficients_reverse(&work->call, traces, theta_adjoint);
}

static bool log_det_reverse(FieldWork *work, double out_adjoint, double *theta_adjoint) {
  if (!invert(work)) return false;
  add_traces(work, work->factored->inverse, out_adjoint, theta_adjoint);
  return true;
}

static bool log_sd(FieldWork *work, double *out) {
  if (!invert(work)) return false;
  for (size_t i = 0; i < work->field->size; i++)
    out[i] = log(work->factored->inverse[work->field->detail->diagonal[i]]) / 2;
  return true;
}

// Roughly the spectral radius of Q^-1 diag(direction), by a few steps of the power method.
static double relative_size(Factored *state, size_t n) {
  double *v = state->probe, norm = 1;
  for (size_t i = 0; i < n; i++)
    v[i] = (double)(i * 7919 % 1009) - 400.5; // any irregular start
  (void)cholesky_project(state->factor, v);
  for (int step = 0; step < 4 && norm > 0; step++) {
    cholesky_unwhiten(state->factor, v, v);
    for (size_t i = 0; i < n; i++)
      v[i] *= state->direction[i] / norm;
    cholesky_transform_gradient(state->factor, v, v);
    double squares = 0;
    for (size_t i = 0; i < n; i++)
      squares += v[i] * v[i];
    norm = sqrt(squares);
  }
  return norm;
}

// out = the selected inverse of Q + step diag(direction)
static bool invert_shifted(FieldWork *work, double step, double *out) {
  Factored *state = work->factored;
  memcpy(out, state->values, pattern_entries(&work->field->pattern) * sizeof *out);
  for (size_t i = 0; i < work->field->size; i++)
    out[work->field->detail->diagonal[i]] += step * state->direction[i];
  state->factor_at = 0;
  if (!cholesky_factor(state->factor, out)) return false;
  cholesky_selected_inverse(state->factor, out);
  return true;
}

// With S = Q^-1 and U = diag(out_adjoint_i / (2 S_ii)), the result is -tr(S U S dQ). And -S U S is
// the derivative of Q^-1 along U, which a central difference gives to about eight digits.
static bool log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  if (!invert(work) || !factorise(work)) return false;
  Factored *state = work->factored;
  const size_t n = work->field->size;
  if (!state->change) {
    state->direction = NEW(work->arena, double, n);
    state->probe = NEW(work->arena, double, n);
    state->shifted = new_entries(work);
    state->change = new_entries(work);
  }
  for (size_t i = 0; i < n; i++)
    state->direction[i] = out_adjoint[i] / (2 * state->inverse[work->field->detail->diagonal[i]]);
  const double size = relative_size(state, n);
  if (size == 0) return true;
  const double step = 1e-4 / size;
  if (!invert_shifted(work, step, state->change) || !invert_shifted(work, -step, state->shifted))
    return false;
  for (size_t e = 0; e < pattern_entries(&work->field->pattern); e++)
    state->change[e] -= state->shifted[e];
  add_traces(work, state->change, 1 / (2 * step), theta_adjoint);
  return true;
}

bool factored_unwhiten(FieldWork *work, double *z) {
  if (!factorise(work)) return false;
  (void)cholesky_project(work->factored->factor, z);
  cholesky_unwhiten(work->factored->factor, z, z);
  return true;
}

const Method factored_method = {.prepare = factored_prepare,
                                .log_det = log_det,
                                .log_det_reverse = log_det_reverse,
                                .log_sd = log_sd,
                                .log_sd_reverse = log_sd_reverse,
                                .unwhiten = factored_unwhiten};
