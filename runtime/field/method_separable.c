// The method for Q = P (x) Lambda, with P a field of n nodes and Lambda of order p:
// log det Q = p log det P + n log det Lambda, and a variance is P's times Lambda^-1's.
#include "runtime/field/method.h"
#include "runtime/math/dense.h"

#include <math.h>
#include <string.h>

typedef struct Separable {
  FieldWork *spatial;
  double *by_node; // n values
  // For Lambda = L L': L, Lambda^-1 and log det Lambda, at the generation of theta in `at`.
  double *root, *covariance, log_det;
  size_t at;
} Separable;

static void prepare(Arena *arena, Field *field, const FieldRequest *request) {
  const Field *spatial =
      field_new(arena, field->structure->separable, request->copies, request->copy_count, false);
  field->detail->spatial = spatial;
  field->costly_log_det = spatial->costly_log_det;
  field->costly_log_sd = spatial->costly_log_sd;
}

// NULL unless Lambda is positive definite.
static Separable *state_of(FieldWork *work) {
  const size_t p = work->call.geometry->variables;
  const Field *spatial = work->field->detail->spatial;
  if (!work->separable) {
    const Separable state = {.spatial = field_work_new(work->arena, spatial),
                             .by_node = NEW(work->arena, double, spatial->size),
                             .root = NEW(work->arena, double, (p * p)),
                             .covariance = NEW(work->arena, double, (p * p))};
    work->separable = COPY(work->arena, Separable, &state, 1);
  }
  Separable *state = work->separable;
  if (state->at != work->generation) {
    state->at = work->generation;
    dense_cholesky(p, work->theta + spatial->theta_count, state->root);
    dense_inverse(p, state->root, state->covariance);
    state->log_det = dense_log_determinant(p, state->root);
  }
  return isfinite(state->log_det) ? state : NULL;
}

static double log_det(FieldWork *work) {
  const Separable *state = state_of(work);
  if (!state) return -INFINITY;
  const double p = (double)work->call.geometry->variables,
               n = (double)work->field->detail->spatial->size;
  return p * field_log_det(state->spatial, work->theta) + n * state->log_det;
}

static bool log_det_reverse(FieldWork *work, double out_adjoint, double *theta_adjoint) {
  const Separable *state = state_of(work);
  if (!state) return false;
  const size_t p = work->call.geometry->variables;
  const Field *spatial = work->field->detail->spatial;
  field_log_det_reverse(state->spatial, work->theta, (double)p * out_adjoint, theta_adjoint);
  for (size_t k = 0; k < p * p; k++)
    theta_adjoint[spatial->theta_count + k] +=
        (double)spatial->size * out_adjoint * state->covariance[k];
  return true;
}

static bool log_sd(FieldWork *work, double *out) {
  const Separable *state = state_of(work);
  if (!state) return false;
  const size_t p = work->call.geometry->variables, n = work->field->detail->spatial->size;
  field_log_sd(state->spatial, work->theta, state->by_node);
  for (size_t a = 0; a < p; a++) {
    const double shift = log(state->covariance[a * p + a]) / 2;
    for (size_t i = 0; i < n; i++)
      out[i * p + a] = state->by_node[i] + shift;
  }
  return true;
}

static bool log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  const Separable *state = state_of(work);
  if (!state) return false;
  const size_t p = work->call.geometry->variables;
  const Field *spatial = work->field->detail->spatial;
  double *lambda_adjoint = theta_adjoint + spatial->theta_count;
  memset(state->by_node, 0, spatial->size * sizeof(double));
  for (size_t a = 0; a < p; a++) {
    double total = 0;
    for (size_t i = 0; i < spatial->size; i++) {
      state->by_node[i] += out_adjoint[i * p + a];
      total += out_adjoint[i * p + a];
    }
    const double *row = state->covariance + a * p;
    for (size_t b = 0; b < p; b++)
      for (size_t c = 0; c < p; c++)
        lambda_adjoint[b * p + c] -= total * row[b] * row[c] / (2 * row[a]);
  }
  field_log_sd_reverse(state->spatial, work->theta, state->by_node, theta_adjoint);
  return true;
}

// p independent spatial fields, mixed at each node by L^-T.
static bool draw(FieldWork *work, gsl_rng *rng, double *out) {
  const Separable *state = state_of(work);
  if (!state) return false;
  const size_t p = work->call.geometry->variables, n = work->field->detail->spatial->size;
  for (size_t a = 0; a < p; a++) {
    if (!field_draw(state->spatial, work->theta, rng, state->by_node)) return false;
    for (size_t i = 0; i < n; i++)
      out[i * p + a] = state->by_node[i];
  }
  for (size_t i = 0; i < n; i++)
    dense_solve_upper(p, state->root, out + i * p);
  return true;
}

const Method separable_method = {.prepare = prepare,
                                 .log_det = log_det,
                                 .log_det_reverse = log_det_reverse,
                                 .log_sd = log_sd,
                                 .log_sd_reverse = log_sd_reverse,
                                 .draw = draw};
