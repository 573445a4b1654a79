// Moves between a variable's values and its unknown, and draws from each kind of law.
#include "runtime/dag/variable_values.h"

#include "runtime/base/weighted_pick.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/dist/truncated.h"
#include "runtime/math/special.h"
#include "runtime/math/vector.h"

#include <float.h>

// Beyond this normal score a probability is zero in double precision.
static const double extreme_score = 38.5;

static const double minus_infinity = -INFINITY, plus_infinity = INFINITY, one = 1;

// The univariate law, or the margin, of each element in turn.
typedef struct Margins {
  const Distribution *distribution;
  Strided arguments[MAX_PARAMETERS], lower, upper;
  double parameters[MAX_PARAMETERS];
} Margins;

static Margins margins_of(State *state, const Law *law) {
  Margins margins = {.distribution = law->distribution,
                     .lower = state_strided(state, law->lower, &minus_infinity),
                     .upper = state_strided(state, law->upper, &plus_infinity)};
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    margins.arguments[k] = state_strided(state, law->arguments[k], &one);
  return margins;
}

static Truncated margin_at(Margins *margins, size_t i) {
  for (size_t k = 0; k < margins->distribution->parameter_count; k++)
    margins->parameters[k] = strided_at(margins->arguments[k], i);
  return (Truncated){margins->distribution, margins->parameters, strided_at(margins->lower, i),
                     strided_at(margins->upper, i)};
}

static size_t length_of(const State *state, const Variable *variable) {
  return node_length(state_model(state), variable->value);
}

static size_t position_of(const Variable *variable, size_t i) {
  return variable->element ? variable->element[i] : i;
}

// A value that has rounded onto a bound is taken as the nearest one inside.
static double log_distance(double distance) {
  return log(distance == 0 ? DBL_TRUE_MIN : distance);
}

static bool univariate_unknown(State *state, const Variable *variable, const double *x, double *u) {
  const Strided lower = state_strided(state, variable->lower, &minus_infinity);
  const Strided upper = state_strided(state, variable->upper, &plus_infinity);
  const bool plain = variable->value == variable->unknown;
  for (size_t i = 0; i < length_of(state, variable); i++) {
    const double above = x[i] - strided_at(lower, i), below = strided_at(upper, i) - x[i];
    if (isnan(x[i]) || above < 0 || below < 0) return false;
    if (variable->discrete && x[i] != floor(x[i])) return false;
    if (plain)
      u[i] = x[i];
    else if (variable->lower != NO_NODE && variable->upper != NO_NODE)
      u[i] = log_distance(above) - log_distance(below);
    else
      u[i] = log_distance(variable->lower != NO_NODE ? above : below);
  }
  return true;
}

static bool copula_unknown(State *state, const Variable *variable, const double *x, double *w) {
  Margins margins = margins_of(state, &variable->law);
  const Strided log_sd = state_strided(state, variable->log_sd, &one);
  const Domain support = variable->law.distribution->support;
  for (size_t i = 0; i < length_of(state, variable); i++) {
    const Truncated margin = margin_at(&margins, i);
    const double z = truncated_to_score(&margin, x[i]);
    if (isnan(z) || x[i] < fmax(margin.lower, domain_lower(support)) ||
        x[i] > fmin(margin.upper, domain_upper(support)))
      return false;
    w[i] = fmax(-extreme_score, fmin(z, extreme_score)) * exp(strided_at(log_sd, i));
  }
  return vector_is_finite(length_of(state, variable), w);
}

static bool to_unknown(Arena *scratch, State *state, const Variable *variable, const double *x,
                       double *u) {
  const Law *law = &variable->law;
  const size_t count = node_length(state_model(state), variable->unknown);
  if (law->kind == LAW_UNIVARIATE || law->kind == LAW_CATEGORICAL)
    return univariate_unknown(state, variable, x, u);
  if (law->kind == LAW_COPULA) return copula_unknown(state, variable, x, u);
  if (law->kind == LAW_MULTIVARIATE && law->multivariate->transform)
    law->multivariate->transform->unconstrain(law->order, x, u,
                                              NEW(scratch, double, block_scratch_size(law->order)));
  else if (variable->discrete && length_of(state, variable) == 1)
    *u = 0; // a lone count is what its total leaves
  else
    vector_copy(count, x, u);
  return vector_is_finite(count, u);
}

bool variable_set(State *state, const Variable *variable, const double *values) {
  const size_t count = node_length(state_model(state), variable->unknown);
  Arena *scratch = arena_child(state_arena(state));
  double *u = NEW(scratch, double, count);
  const bool valid = to_unknown(scratch, state, variable, values, u);
  if (valid) vector_copy(count, u, state_edit(state, variable->unknown));
  arena_free(scratch);
  return valid;
}

void variable_rein_in(State *state, const Variable *variable) {
  const double tail_score = 3;
  const size_t length = length_of(state, variable);
  Arena *scratch = arena_child(state_arena(state));
  double *values = COPY(scratch, double, state_value(state, variable->value), length);
  Margins margins = margins_of(state, &variable->law);
  for (size_t i = 0; i < length; i++) {
    const Truncated margin = margin_at(&margins, i);
    const double z = truncated_to_score(&margin, values[i]);
    if (fabs(z) > tail_score) values[i] = truncated_from_score(&margin, copysign(tail_score, z));
  }
  if (vector_is_finite(length, values)) (void)variable_set(state, variable, values);
  arena_free(scratch);
}

void variable_get_quantiles(State *state, const Variable *variable, double *probabilities) {
  Margins margins = margins_of(state, &variable->law);
  const double *values = state_value(state, variable->value);
  for (size_t i = 0; i < length_of(state, variable); i++) {
    const Truncated margin = margin_at(&margins, i);
    probabilities[i] = exp(normal_log_cdf(truncated_to_score(&margin, values[i])));
  }
}

bool variable_set_quantiles(State *state, const Variable *variable, const double *probabilities) {
  const size_t length = length_of(state, variable);
  for (size_t i = 0; i < length; i++)
    if (!(probabilities[i] > 0 && probabilities[i] < 1)) return false;
  Arena *scratch = arena_child(state_arena(state));
  double *values = NEW(scratch, double, length);
  Margins margins = margins_of(state, &variable->law);
  for (size_t i = 0; i < length; i++) {
    const Truncated margin = margin_at(&margins, i);
    values[i] = truncated_from_score(&margin, normal_log_quantile(log(probabilities[i])));
  }
  const bool valid = variable_set(state, variable, values);
  arena_free(scratch);
  return valid;
}

bool variable_can_draw(const Variable *variable) {
  if (variable->implicit) return false;
  const Law *law = &variable->law;
  if (law->kind == LAW_UNIVARIATE && law->distribution->lacks_draw) return false;
  if (law->kind == LAW_UNIVARIATE)
    return !law->distribution->improper || (law->lower != NO_NODE && law->upper != NO_NODE);
  return variable->term_count > 0;
}

static double categorical_draw(const double *weights, size_t count, gsl_rng *rng) {
  for (size_t k = 0; k < count; k++)
    if (!(weights[k] >= 0)) return NAN;
  const double total = vector_sum(count, weights);
  return total > 0 ? (double)(weighted_pick(rng, weights, count, total) + 1) : NAN;
}

static double categorical_mean(const double *weights, size_t count) {
  double moment = 0;
  for (size_t k = 0; k < count; k++)
    moment += (double)(k + 1) * weights[k];
  return moment / vector_sum(count, weights);
}

// Draws if there is a generator, and otherwise gives the mean. So do the three below.
static void univariate_values(State *state, const Variable *variable, gsl_rng *rng, double *out) {
  Margins margins = margins_of(state, &variable->law);
  for (size_t i = 0; i < length_of(state, variable); i++) {
    const Truncated margin = margin_at(&margins, i);
    out[i] = rng ? truncated_draw(&margin, rng) : truncated_mean(&margin);
  }
}

static void categorical_values(State *state, const Variable *variable, gsl_rng *rng, double *out) {
  const Law *law = &variable->law;
  const double *weights = state_value(state, law->arguments[0]);
  const size_t step =
      node_length(state_model(state), law->arguments[0]) > law->order ? law->order : 0;
  for (size_t i = 0; i < length_of(state, variable); i++)
    out[i] = rng ? categorical_draw(weights + i * step, law->order, rng)
                 : categorical_mean(weights + i * step, law->order);
}

static void multivariate_values(Arena *scratch, State *state, const Variable *variable,
                                gsl_rng *rng, double *out) {
  const Law *law = &variable->law;
  const Multivariate *family = law->multivariate;
  ArrayCall call = {.order = law->order,
                    .out = NEW(scratch, double, rank_length(family->variate.rank, law->order)),
                    .scratch = NEW(scratch, double, block_scratch_size(law->order))};
  for (size_t k = 0; k < family->parameter_count; k++)
    call.in[k + 1] = state_value(state, law->arguments[k]);
  if (rng)
    family->draw(&call, rng);
  else
    family->mean(&call);
  for (size_t i = 0; i < length_of(state, variable); i++)
    out[i] = call.out[position_of(variable, i)];
}

// The Gaussian field itself, also for a copula.
static void field_values(Arena *scratch, State *state, const Variable *variable, gsl_rng *rng,
                         double *out) {
  const Law *law = &variable->law;
  const double *theta = law->theta != NO_NODE ? state_value(state, law->theta) : NULL;
  const Strided sd = state_strided(state, law->kind == LAW_FIELD ? law->sd : NO_NODE, &one);
  double *unit = NEW(scratch, double, law->field->size);
  const bool valid = !rng || field_draw(state_field_work(state, law->field), theta, rng, unit);
  for (size_t i = 0; i < length_of(state, variable); i++) {
    const size_t at = position_of(variable, i);
    out[i] = valid && strided_at(sd, at) >= 0 ? strided_at(sd, at) * unit[at] : NAN;
    if (law->mean != NO_NODE) out[i] += strided_at(state_strided(state, law->mean, &one), at);
  }
}

static void copula_from_field(State *state, const Variable *variable, double *values) {
  Margins margins = margins_of(state, &variable->law);
  const Strided log_sd = state_strided(state, variable->log_sd, &one);
  for (size_t i = 0; i < length_of(state, variable); i++) {
    const Truncated margin = margin_at(&margins, i);
    values[i] = truncated_from_score(&margin, values[i] * exp(-strided_at(log_sd, i)));
  }
}

// A draw or the mean; but for a copula, those of its Gaussian field. False if any is NaN.
static bool law_values(State *state, const Variable *variable, gsl_rng *rng, double *out) {
  Arena *scratch = arena_child(state_arena(state));
  if (variable->law.kind == LAW_UNIVARIATE)
    univariate_values(state, variable, rng, out);
  else if (variable->law.kind == LAW_CATEGORICAL)
    categorical_values(state, variable, rng, out);
  else if (variable->law.kind == LAW_MULTIVARIATE)
    multivariate_values(scratch, state, variable, rng, out);
  else
    field_values(scratch, state, variable, rng, out);
  arena_free(scratch);
  for (size_t i = 0; i < length_of(state, variable); i++)
    if (isnan(out[i])) return false;
  return true;
}

bool variable_redraw(State *state, const Variable *variable, gsl_rng *rng) {
  const size_t length = length_of(state, variable);
  Arena *scratch = arena_child(state_arena(state));
  double *values = NEW(scratch, double, length);
  bool valid = law_values(state, variable, rng, values);
  if (valid && variable->law.kind == LAW_COPULA)
    vector_copy(length, values, state_edit(state, variable->unknown));
  else if (valid)
    valid = variable_set(state, variable, values);
  arena_free(scratch);
  return valid;
}

bool variable_replicate(State *state, const Variable *variable, gsl_rng *rng, double *out) {
  // That a value was censored is no datum to set beside the others.
  if (variable->implicit && variable->unknown == NO_NODE) return false;
  const bool valid = law_values(state, variable, rng, out);
  if (valid && variable->law.kind == LAW_COPULA) copula_from_field(state, variable, out);
  return valid;
}

void variable_expectation(State *state, const Variable *variable, double *out) {
  if (variable->law.kind == LAW_COPULA)
    univariate_values(state, variable, NULL, out);
  else
    (void)law_values(state, variable, NULL, out);
}

double variable_log_density(State *state, const Variable *variable) {
  double total = 0;
  for (size_t k = 0; k < variable->term_count; k++) {
    const NodeId term = variable->terms[k];
    total += vector_sum(node_length(state_model(state), term), state_value(state, term));
  }
  return total;
}

double state_log_likelihood(State *state) {
  const Model *model = state_model(state);
  double total = 0;
  for (size_t v = 0; v < model->variables.count; v++)
    if (model->variables.items[v].unknown == NO_NODE)
      total += variable_log_density(state, &model->variables.items[v]);
  return total;
}
