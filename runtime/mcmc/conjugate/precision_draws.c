// A precision t with n residuals, whose squares add up to q, has the likelihood
// t^(n / 2) exp(-q t / 2). That is conjugate to a gamma prior on t, and to a uniform one on any
// power of t, such as the sd. A matrix is conjugate to a Wishart prior.
#include "runtime/mcmc/conjugate/precision_draws.h"

#include "runtime/dist/variates.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/conjugate/conjugate.h"

extern const Distribution gamma_distribution;

static const SharedPrecision *precision_at(const Hyperparameter *self, size_t i) {
  return &self->linear->precisions.items[self->precisions.items[i]];
}

static double sharers_at(const Hyperparameter *self, size_t i) {
  return (double)linear_model_sharers(self->linear, self->precisions.items[i]);
}

static void draw_gamma(const Hyperparameter *self, const LinearPosterior *posterior,
                       const Sweep *sweep, double *scratch) {
  const Variable *variable = self->variable;
  const size_t length = node_length(state_model(sweep->state), variable->value);
  double *shape = scratch, *rate = shape + length;
  gamma_read_prior(sweep->state, variable, shape, rate);
  for (size_t i = 0; i < self->precisions.count; i++) {
    const SharedPrecision *precision = precision_at(self, i);
    shape[precision->element] += sharers_at(self, i) / 2;
    rate[precision->element] += linear_posterior_squares(posterior, precision->first_weight) / 2;
  }
  gamma_draw_unknown(variable, length, shape, rate, sweep->rng,
                     state_edit(sweep->state, variable->unknown));
}

// If t = v^p and v is uniform, t is a truncated gamma with this shape.
static double uniform_shape(const Hyperparameter *self, size_t i) {
  return sharers_at(self, i) / 2 + 1 / precision_at(self, i)->power;
}

// The bounds seldom matter, so the slower truncated draw waits for a plain one to miss them.
static void draw_uniform(const Hyperparameter *self, const LinearPosterior *posterior,
                         const Sweep *sweep, double *unknown) {
  const Variable *variable = self->variable;
  const Strided lowers = state_strided(sweep->state, variable->lower, &(double){0});
  const Strided uppers = state_strided(sweep->state, variable->upper, &(double){INFINITY});
  for (size_t i = 0; i < self->precisions.count; i++) {
    const SharedPrecision *precision = precision_at(self, i);
    const double lower = strided_at(lowers, precision->element), p = precision->power;
    const double upper = strided_at(uppers, precision->element), shape = uniform_shape(self, i);
    const double rate = linear_posterior_squares(posterior, precision->first_weight) / 2;
    double v = exp((draw_log_gamma(sweep->rng, shape) - log(rate)) / p);
    if (v <= lower || v >= upper) {
      const Truncated law = {&gamma_distribution, (double[]){shape, rate},
                             pow(p > 0 ? lower : upper, p), pow(p > 0 ? upper : lower, p)};
      v = pow(truncated_draw(&law, sweep->rng), 1 / p);
      v = v <= lower ? nextafter(lower, upper) : v >= upper ? nextafter(upper, lower) : v;
    }
    unknown[precision->element] = log((v - lower) / (upper - v));
  }
  vector_copy(self->precisions.count, unknown, state_edit(sweep->state, variable->unknown));
}

// Each vector r adds 1 to the degrees of freedom, and r r' to R.
static void draw_wishart(const Hyperparameter *self, const LinearPosterior *posterior,
                         const Sweep *sweep, double *scratch) {
  const Law *prior = &self->variable->law;
  const size_t k = prior->order, first = precision_at(self, 0)->first_weight;
  const double df = *state_value(sweep->state, prior->arguments[1]) + sharers_at(self, 0);
  const double *prior_r = state_value(sweep->state, prior->arguments[0]);
  double *r = scratch;
  for (size_t i = 0; i < k; i++)
    for (size_t j = 0; j <= i; j++)
      r[i * k + j] = r[j * k + i] =
          prior_r[i * k + j] + linear_posterior_squares(posterior, first + i * k + j);
  draw_unconstrained(prior, r, &df, sweep->rng, r + k * k,
                     state_edit(sweep->state, self->variable->unknown));
}

static bool has_power(const Hyperparameter *self, double power) {
  for (size_t i = 0; i < self->precisions.count; i++)
    if (precision_at(self, i)->power != power) return false;
  return true;
}

// Each element must give just one precision, with a proper conditional.
static bool suits_uniform(const Model *model, const Hyperparameter *self) {
  bool suits = law_is(&self->variable->law, "uniform") &&
               model_node(model, self->variable->value)->positive &&
               self->precisions.count == node_length(model, self->variable->value) &&
               has_power(self, precision_at(self, 0)->power);
  for (size_t i = 0; suits && i < self->precisions.count; i++)
    suits = uniform_shape(self, i) > 0 && isfinite(uniform_shape(self, i));
  return suits;
}

Hyperparameter hyperparameter_of(Arena *arena, const Model *model, const LinearModel *linear,
                                 const Variable *variable) {
  Arena *scratch = arena_child(arena);
  bool *reads = NEW(scratch, bool, model->nodes.count);
  reads[variable->unknown] = true;
  mark_descendants(model, reads);
  Hyperparameter self = {linear, variable,
                         .scratch_size = 2 * node_length(model, variable->value) +
                                         block_scratch_size(variable->law.order)};
  const bool is_matrix = wishart_family.has_prior(model, variable);
  bool is_direct = variable_is_plain(variable);
  for (Index p = 1; p < linear->precisions.count; p++) {
    const SharedPrecision *precision = &linear->precisions.items[p];
    if (!reads[precision->node]) continue;
    PUSH(arena, self.precisions, p);
    is_direct &= precision->node == variable->value && precision->is_matrix == is_matrix;
  }
  arena_free(scratch);
  if (!is_direct || self.precisions.count == 0) return self;
  if (is_matrix && has_power(&self, 1)) self.draw = draw_wishart;
  if (gamma_family.has_prior(model, variable) && has_power(&self, gamma_sign(variable)))
    self.draw = draw_gamma;
  if (suits_uniform(model, &self)) self.draw = draw_uniform;
  return self;
}
