// Keeps each field's precision, and computes it again only when its own parameters have moved.
#include "runtime/laplace/prior.h"

#include "runtime/laplace/parts.h"
#include "runtime/math/pattern_builder.h"
#include "runtime/math/vector.h"

// The likelihood has the field's normaliser, so only the 2 pi of each integral is left.
static EffectPrior gap_prior_of(Arena *arena, const Standardised *copy, size_t v) {
  Gap *gap = gap_new(arena, copy, v);
  double *values = NEW(arena, double, pattern_entries(&gap->pattern));
  return (EffectPrior){.offset = copy->offset[v],
                       .precision = {gap->pattern, values},
                       .gap = gap,
                       .values = values,
                       .log_det = (double)gap->pattern.rows * log(2 * M_PI)};
}

static EffectPrior effect_prior_of(Arena *arena, const Standardised *copy, size_t v) {
  const Variable *variable = &copy->original->variables.items[v];
  if (variable_has_gap(variable)) return gap_prior_of(arena, copy, v);
  const Field *field = variable->law.field;
  const Pattern pattern =
      field ? field->pattern
            : pattern_identity(arena, node_length(copy->original, variable->value));
  EffectPrior effect = {.offset = copy->offset[v],
                        .field = field,
                        .theta_node = variable->law.theta,
                        .values = NEW(arena, double, pattern_entries(&pattern))};
  effect.precision = (Sparse){pattern, effect.values};
  if (!field) {
    vector_fill(pattern.rows, 1, effect.values);
    return effect;
  }
  effect.work = field_work_new(arena, field);
  effect.theta = NEW(arena, double, field->theta_count);
  effect.coefficients = NEW(arena, double, field->coefficient_count);
  effect.log_det = NAN;
  return effect;
}

Prior prior_new(Arena *arena, const Standardised *copy) {
  Prior prior = {0};
  for (size_t v = 0; v < copy->original->variables.count; v++)
    if (copy->parts[v] == PART_RANDOM_EFFECT) PUSH(arena, prior, effect_prior_of(arena, copy, v));
  return prior;
}

static void effect_prior_move(EffectPrior *effect, State *original) {
  bool same = isfinite(effect->log_det);
  for (size_t k = 0; k < effect->field->theta_count; k++) {
    const double value = state_value(original, effect->theta_node)[k];
    same = same && effect->theta[k] == value;
    effect->theta[k] = value;
  }
  if (same) return;
  field_coefficients(effect->work, effect->theta, effect->coefficients);
  field_precision(effect->field, effect->coefficients, effect->values);
  effect->log_det = field_log_det(effect->work, effect->theta);
}

double prior_move(const Prior *prior, State *original) {
  double log_det = 0;
  for (size_t b = 0; b < prior->count; b++) {
    if (prior->items[b].field) effect_prior_move(&prior->items[b], original);
    if (prior->items[b].gap) gap_move(prior->items[b].gap, prior->items[b].values);
    log_det += prior->items[b].log_det;
  }
  return log_det;
}

void prior_multiply(const Prior *prior, size_t size, const double *x, double *out) {
  vector_fill(size, 0, out);
  for (size_t b = 0; b < prior->count; b++) {
    const EffectPrior *effect = &prior->items[b];
    sparse_multiply(&effect->precision, x + effect->offset, out + effect->offset);
  }
}

double prior_log_density(const Prior *prior, size_t size, const double *x, double *gradient) {
  prior_multiply(prior, size, x, gradient);
  double log_density = -vector_dot(size, x, gradient) / 2;
  for (size_t j = 0; j < size; j++)
    gradient[j] = -gradient[j];
  for (size_t b = 0; b < prior->count; b++) {
    const Gap *gap = prior->items[b].gap;
    if (!gap) continue;
    log_density -= vector_dot(gap->pattern.rows, gap->pull, x + prior->items[b].offset);
    vector_add_scaled(gap->pattern.rows, -1, gap->pull, gradient + prior->items[b].offset);
  }
  return log_density;
}

void prior_reverse(Arena *arena, const EffectPrior *effect, const double *adjoint,
                   double *gradient) {
  double *coefficients = NEW(arena, double, effect->field->coefficient_count);
  field_precision_reverse(effect->field, adjoint, coefficients);
  vector_fill(effect->field->theta_count, 0, gradient);
  field_coefficients_reverse(effect->work, effect->theta, coefficients, gradient);
  field_log_det_reverse(effect->work, effect->theta, -1, gradient);
}
