// Integrates each observation's own latent value out of its likelihood, for integrated LOO.
//
// No two observations share a value, so all the values move at once. A field's conditional prior is
// normal in its unknown; any other prior's terms are already element by element.
//
// In a sum-to-zero field the other values make room. What their observations say of that is part of
// the conditional prior, which a second integral normalises.
#include "runtime/assess/integrated.h"

#include "runtime/assess/quadrature.h"
#include "runtime/assess/sum_to_zero.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/math/vector.h"

static const double widest_reach = 8; // conditional sds

struct Integration {
  const OwnLatent *own;
  State *state;
  Quadrature *quadrature;
  SumToZero *sum_to_zero;             // NULL unless the field sums to zero
  double *saved;                      // the whole unknown
  double *precision;                  // a field's Q
  double *start, *mean, *sd, *log_sd; // these and the rest are by owned value
  double *term, *result;
};

Integration *integration_new(const OwnLatent *own, State *state) {
  Arena *arena = state_arena(state);
  const Field *field = own->latent->law.field;
  Integration *self = NEW(arena, Integration, 1);
  *self = (Integration){
      .own = own,
      .state = state,
      .quadrature = quadrature_new(arena, own->point.count),
      .sum_to_zero = variable_constraints(own->latent) ? sum_to_zero_new(own, state) : NULL,
      .saved = NEW(arena, double, node_length(state_model(state), own->latent->unknown)),
      .precision = NEW(arena, double, field ? pattern_entries(&field->pattern) : 0)};
  double **arrays[] = {&self->start,  &self->mean, &self->sd,
                       &self->log_sd, &self->term, &self->result};
  for (size_t k = 0; k < COUNT_OF(arrays); k++)
    *arrays[k] = NEW(arena, double, own->point.count);
  vector_fill(own->point.count, 1, self->sd);
  return self;
}

// With r = x / sd, r_i given the rest has mean r_i - (Q r)_i / Q_ii and precision Q_ii. An
// intrinsic field's energy ignores a common shift, and taking that out shortens each move.
static void find_conditionals(Integration *self) {
  const Law *law = &self->own->latent->law;
  const Pattern *q = &law->field->pattern;
  const Node *energy = model_node(state_model(self->state), self->own->latent->terms[0]);
  const double *r = state_value(self->state, energy->inputs[0]);
  field_precision(law->field, state_value(self->state, energy->inputs[1]), self->precision);
  for (size_t k = 0; k < self->own->element.count; k++) {
    const Index i = self->own->element.items[k];
    double diagonal = 0, others = 0;
    for (Index e = q->start[i]; e < q->start[i + 1]; e++)
      if (q->column[e] == i)
        diagonal = self->precision[e];
      else
        others += self->precision[e] * r[q->column[e]];
    const bool scaled = law->kind == LAW_FIELD && law->sd != NO_NODE;
    const double scale = scaled ? state_element(self->state, law->sd, i, 1) : 1;
    const double freedom = self->sum_to_zero ? sum_to_zero_freedom(self->sum_to_zero, k) : 1;
    self->mean[k] = scale * (r[i] - freedom * (r[i] + others / diagonal));
    self->sd[k] = freedom * scale / sqrt(diagonal);
    self->log_sd[k] = log(self->sd[k]);
  }
}

static void add_log_prior(Integration *self, const double *t, double *out) {
  const Variable *latent = self->own->latent;
  const IndexList *element = &self->own->element;
  for (size_t k = 0; latent->law.field && k < element->count; k++) {
    const double z = (t[k] - self->mean[k]) / self->sd[k];
    out[k] -= (z * z + log(2 * M_PI)) / 2 + self->log_sd[k];
  }
  if (self->sum_to_zero) sum_to_zero_add(self->sum_to_zero, t, out);
  for (size_t j = 0; !latent->law.field && j < latent->term_count; j++) {
    const double *term = state_value(self->state, latent->terms[j]);
    for (size_t k = 0; k < element->count; k++)
      out[k] += term[element->items[k]];
  }
}

static void log_joint(void *context, const double *t, double *out) {
  Integration *self = context;
  const OwnLatent *own = self->own;
  double *unknown = state_edit(self->state, own->latent->unknown);
  for (size_t k = 0; k < own->element.count; k++)
    unknown[own->element.items[k]] = t[k];
  const double *log_lik = state_value(self->state, own->observed->pointwise);
  for (size_t k = 0; k < own->point.count; k++)
    out[k] = log_lik[own->point.items[k]];
  add_log_prior(self, t, out);
}

static void log_prior(void *context, const double *t, double *out) {
  Integration *self = context;
  vector_fill(self->own->point.count, 0, out);
  add_log_prior(self, t, out);
}

static size_t integrate_values(Integration *self) {
  const size_t count = self->own->point.count;
  if (self->own->latent->law.field) find_conditionals(self);
  for (size_t k = 0; k < count; k++) {
    self->start[k] = self->saved[self->own->element.items[k]];
    self->term[k] = fabs(self->start[k] - self->mean[k]) + widest_reach * self->sd[k];
  }
  const bool accurate = !self->sum_to_zero || sum_to_zero_fit(self->sum_to_zero, self->term);
  size_t unsettled = quadrature_integrate(self->quadrature, (Integrands){log_joint, self},
                                          self->start, self->sd, self->result);
  if (self->sum_to_zero) {
    unsettled += quadrature_integrate(self->quadrature, (Integrands){log_prior, self}, self->start,
                                      self->sd, self->term);
    vector_add_scaled(count, -1, self->term, self->result);
  }
  return accurate && unsettled < count ? unsettled : count;
}

static void sum_over_values(Integration *self) {
  const Variable *latent = self->own->latent;
  const size_t count = self->own->point.count;
  double most = 0;
  for (size_t k = 0; k < count; k++)
    most = fmax(most, state_element(self->state, latent->upper, self->own->element.items[k], 1));
  vector_fill(count, -INFINITY, self->result);
  for (int value = 0; value <= (int)most; value++) {
    vector_fill(count, value, self->start);
    log_joint(self, self->start, self->term);
    for (size_t k = 0; k < count; k++) {
      const Index i = self->own->element.items[k];
      if (!isfinite(self->term[k]) || value < state_element(self->state, latent->lower, i, 1) ||
          value > state_element(self->state, latent->upper, i, 1))
        continue;
      self->result[k] = log_add(self->result[k], self->term[k]);
    }
  }
}

size_t integrated_log_lik(Integration *self, double *out) {
  const OwnLatent *own = self->own;
  const Model *model = state_model(self->state);
  const NodeId unknown = own->latent->unknown, pointwise = own->observed->pointwise;
  vector_copy(node_length(model, pointwise), state_value(self->state, pointwise), out);
  vector_copy(node_length(model, unknown), state_value(self->state, unknown), self->saved);
  size_t unsettled = 0;
  if (own->latent->discrete)
    sum_over_values(self);
  else
    unsettled = integrate_values(self);
  for (size_t k = 0; k < own->point.count; k++)
    out[own->point.items[k]] = self->result[k];
  vector_copy(node_length(model, unknown), self->saved, state_edit(self->state, unknown));
  return unsettled;
}
