// The method for Q = P (x) Lambda, with P a field of n nodes and Lambda of order p:
// log det Q = p log det P + n log det Lambda, and a variance is P's times Lambda^-1's.
#include "runtime/field/method.h"

#include <math.h>
#include <string.h>

typedef struct Separable {
  FieldWork *spatial;
  double *by_node; // n values
  // For Lambda = L L': L^-1, Lambda^-1 and log det Lambda, at the generation of theta in `at`.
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

// Row a of L^-1 is the a-th unit vector, made orthonormal in Lambda to the rows before it.
static double invert_root(size_t p, const double *lambda, double *root) {
  double log_det = 0;
  memset(root, 0, p * p * sizeof *root);
  for (size_t a = 0; a < p; a++) {
    double *row = root + a * p, pivot = lambda[a * p + a];
    row[a] = 1;
    for (size_t b = 0; b < a; b++) {
      double l = 0;
      for (size_t k = 0; k <= b; k++)
        l += root[b * p + k] * lambda[a * p + k];
      for (size_t k = 0; k <= b; k++)
        row[k] -= l * root[b * p + k];
      pivot -= l * l;
    }
    if (!(pivot > 0)) return -INFINITY;
    for (size_t k = 0; k <= a; k++)
      row[k] /= sqrt(pivot);
    log_det += log(pivot);
  }
  return log_det;
}

// NULL unless Lambda is positive definite.
static Separable *state_of(FieldWork *work) {
  const size_t p = work->call.geometry->variables;
  const Field *spatial = work->field->detail->spatial;
  if (!work->separable) {
    const Separable state = {.spatial = field_work_new(work->arena, spatial),
                             .by_node = NEW(work->arena, double, spatial->size),
                             .root = NEW(work->arena, double, p *p),
                             .covariance = NEW(work->arena, double, p *p)};
    work->separable = COPY(work->arena, Separable, &state, 1);
  }
  Separable *state = work->separable;
  if (state->at != work->generation) {
    state->at = work->generation;
    state->log_det = invert_root(p, work->theta + spatial->theta_count, state->root);
    for (size_t a = 0; a < p; a++)
      for (size_t b = 0; b < p; b++) {
        double sum = 0;
        for (size_t k = 0; k < p; k++)
          sum += state->root[k * p + a] * state->root[k * p + b];
        state->covariance[a * p + b] = sum;
      }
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
  memset(out, 0, n * p * sizeof *out);
  for (size_t k = 0; k < p; k++) {
    if (!field_draw(state->spatial, work->theta, rng, state->by_node)) return false;
    for (size_t i = 0; i < n; i++)
      for (size_t a = 0; a <= k; a++)
        out[i * p + a] += state->root[k * p + a] * state->by_node[i];
  }
  return true;
}

const Method separable_method = {.prepare = prepare,
                                 .log_det = log_det,
                                 .log_det_reverse = log_det_reverse,
                                 .log_sd = log_sd,
                                 .log_sd_reverse = log_sd_reverse,
                                 .draw = draw};
