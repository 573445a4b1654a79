// Conjugate draws for the families whose elements are independent given the rest: gamma, beta and
// normal. Each child's coefficients come from its argument's values with x set to 0 or to 1.
#include "runtime/base/random.h"
#include "runtime/dist/variates.h"
#include "runtime/math/vector.h"
#include "runtime/mcmc/conjugate/conjugate.h"

// An argument that a law lacks reads as 1.
static Strided column_of(State *state, NodeId node) {
  static const double one = 1;
  return state_strided(state, node, &one);
}

// A child of one variable and at most two arguments, element by element.
typedef struct Rows {
  size_t count;
  Strided value, reader, other;
} Rows;

static Rows rows_of(State *state, const Child *child) {
  const NodeId value = child->values.items[0];
  return (Rows){node_length(state_model(state), value), column_of(state, value),
                column_of(state, child->reader),
                column_of(state, child->law->arguments[1 - child->argument])};
}

static void set_unknown(const Conditional *conditional, State *state, double u) {
  vector_fill(conditional->length, u, state_edit(state, conditional->variable->unknown));
}

// Two parameters for each element of x, and then the readers at x = 0.
static size_t scratch_size(const Conditional *conditional) {
  return 2 * conditional->length + conditional_reader_length(conditional);
}

// Gamma. With t = x, or 1 / x under an inverse gamma prior, a child multiplies the density by
// t^shape exp(-rate t). `c` is its argument at t = 1.

extern const Distribution inv_gamma_distribution;

typedef enum GammaRule { COUNT, WAIT, GAMMA_RATE, SPREAD, LOG_SPREAD, DEVIATION, SCALE } GammaRule;

static const struct {
  const char *law;
  size_t argument;
  double power; // of t, in that argument
} gamma_rules[] = {[COUNT] = {"poisson", 0, 1},           [WAIT] = {"exponential", 0, 1},
                   [GAMMA_RATE] = {"gamma", 1, 1},        [SPREAD] = {"normal", 1, -0.5},
                   [LOG_SPREAD] = {"lognormal", 1, -0.5}, [DEVIATION] = {"laplace", 1, -1},
                   [SCALE] = {"inv_gamma", 1, 1}};

typedef struct Increment {
  double shape, rate;
} Increment;

static Increment gamma_increment(GammaRule rule, double y, double c, double other) {
  switch (rule) {
  case COUNT:
    return (Increment){y, c};
  case WAIT:
    return (Increment){1, c * y};
  case GAMMA_RATE:
    return (Increment){other, c * y};
  case DEVIATION:
    return (Increment){1, fabs(y - other) / c};
  case SCALE:
    return (Increment){other, c / y};
  default: {
    const double z = ((rule == LOG_SPREAD ? log(y) : y) - other) / c;
    return (Increment){0.5, z * z / 2};
  }
  }
}

double gamma_sign(const Variable *variable) {
  return variable->law.distribution == &inv_gamma_distribution ? -1 : 1;
}

static bool has_gamma_prior(const Model *model, const Variable *variable) {
  (void)model;
  return law_is(&variable->law, "gamma") || law_is(&variable->law, "exponential") ||
         law_is(&variable->law, "inv_gamma");
}

static bool gamma_takes(Arena *arena, const Conditional *conditional, Child *child) {
  (void)arena;
  const Dependence *dependence = child_dependence(conditional, child);
  for (child->rule = 0; child->rule < COUNT_OF(gamma_rules); child->rule++)
    if (law_is(child->law, gamma_rules[child->rule].law))
      return dependence->sole && dependence->unmixed &&
             child->argument == gamma_rules[child->rule].argument &&
             dependence->power ==
                 gamma_sign(conditional->variable) * gamma_rules[child->rule].power;
  return false;
}

void gamma_read_prior(State *state, const Variable *variable, double *shape, double *rate) {
  const Law *prior = &variable->law;
  const bool has_shape = prior->distribution->parameter_count == 2;
  const Strided prior_shape = column_of(state, has_shape ? prior->arguments[0] : NO_NODE);
  const Strided prior_rate = column_of(state, prior->arguments[has_shape]);
  for (size_t j = 0; j < node_length(state_model(state), variable->value); j++)
    shape[j] = strided_at(prior_shape, j), rate[j] = strided_at(prior_rate, j);
}

void gamma_draw_unknown(const Variable *variable, size_t length, const double *shape,
                        const double *rate, gsl_rng *rng, double *unknown) {
  const double sign = gamma_sign(variable);
  for (size_t j = 0; j < length; j++)
    unknown[j] = sign * (draw_log_gamma(rng, shape[j]) - log(rate[j]));
}

static bool draw_gamma(const Conditional *conditional, State *state, gsl_rng *rng, double *scratch,
                       double *unknown) {
  double *shape = scratch, *rate = shape + conditional->length;
  gamma_read_prior(state, conditional->variable, shape, rate);
  set_unknown(conditional, state, 0);
  for (size_t c = 0; c < conditional->children.count; c++) {
    const Child *child = &conditional->children.items[c];
    const Rows rows = rows_of(state, child);
    for (size_t i = 0; i < rows.count; i++) {
      const Index j = child_owner(conditional, state, child, i * rows.reader.step);
      if (j == NO_INDEX) continue;
      const Increment more = gamma_increment((GammaRule)child->rule, strided_at(rows.value, i),
                                             strided_at(rows.reader, i), strided_at(rows.other, i));
      shape[j] += more.shape, rate[j] += more.rate;
    }
  }
  gamma_draw_unknown(conditional->variable, conditional->length, shape, rate, rng, unknown);
  return true;
}

const Family gamma_family = {has_gamma_prior, gamma_takes, scratch_size, draw_gamma};

// Beta. Each child's probability must be x, 1 - x or free of x, as switches such as z * x make it.

static bool is_number(const Model *model, NodeId node, double number) {
  const double *known = node_constant(model, node);
  for (size_t i = 0; known && i < node_length(model, node); i++)
    if (known[i] != number) return false;
  return known != NULL;
}

static bool has_beta_prior(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  return law_is(law, "beta") || (law_is(law, "uniform") && is_number(model, law->arguments[0], 0) &&
                                 is_number(model, law->arguments[1], 1));
}

static bool beta_takes(Arena *arena, const Conditional *conditional, Child *child) {
  (void)arena;
  const Dependence *dependence = child_dependence(conditional, child);
  return dependence->sole && dependence->affine && dependence->whole_slope &&
         (law_is(child->law, "bernoulli") ||
          (law_is(child->law, "binomial") && child->argument == 1));
}

static bool draw_beta_logit(const Conditional *conditional, State *state, gsl_rng *rng,
                            double *scratch, double *unknown) {
  const double certain = 1000; // a logit at which x is exactly 1
  const Law *prior = &conditional->variable->law;
  const bool flat = prior->distribution->parameters[0].role == ROLE_LOWER_BOUND;
  const Strided prior_a = column_of(state, flat ? NO_NODE : prior->arguments[0]);
  const Strided prior_b = column_of(state, flat ? NO_NODE : prior->arguments[1]);
  double *a = scratch, *b = a + conditional->length, *at_zero = b + conditional->length;
  for (size_t j = 0; j < conditional->length; j++)
    a[j] = strided_at(prior_a, j), b[j] = strided_at(prior_b, j);
  set_unknown(conditional, state, -certain);
  conditional_read(conditional, state, at_zero);
  set_unknown(conditional, state, certain);
  for (size_t c = 0; c < conditional->children.count; c++) {
    const Child *child = &conditional->children.items[c];
    const Rows rows = rows_of(state, child);
    for (size_t i = 0; i < rows.count; i++) {
      const double low = at_zero[i * rows.reader.step], high = strided_at(rows.reader, i);
      if (low == high) continue;
      if (low + high != 1 || low * high != 0) return false;
      const Index j = child_owner(conditional, state, child, i * rows.reader.step);
      const double successes = strided_at(rows.value, i),
                   failures = strided_at(rows.other, i) - successes;
      a[j] += high == 1 ? successes : failures;
      b[j] += high == 1 ? failures : successes;
    }
    at_zero += node_length(conditional->map.model, child->reader);
  }
  for (size_t j = 0; j < conditional->length; j++) {
    unknown[j] = draw_log_gamma(rng, a[j]);
    unknown[j] -= draw_log_gamma(rng, b[j]);
  }
  return true;
}

const Family beta_family = {has_beta_prior, beta_takes, scratch_size, draw_beta_logit};

// Normal. A child's `rule` says whether it is lognormal.

static bool has_normal_prior(const Model *model, const Variable *variable) {
  (void)model;
  return law_is(&variable->law, "normal");
}

static bool normal_takes(Arena *arena, const Conditional *conditional, Child *child) {
  (void)arena;
  const Dependence *dependence = child_dependence(conditional, child);
  child->rule = law_is(child->law, "lognormal");
  return dependence->sole && dependence->affine && dependence->unmixed && child->argument == 0 &&
         (child->rule || law_is(child->law, "normal"));
}

static bool draw_normal(const Conditional *conditional, State *state, gsl_rng *rng, double *scratch,
                        double *unknown) {
  const Law *prior = &conditional->variable->law;
  const Strided mean = column_of(state, prior->arguments[0]);
  const Strided sd = column_of(state, prior->arguments[1]);
  double *precision = scratch, *canonical_mean = precision + conditional->length;
  double *at_zero = canonical_mean + conditional->length;
  for (size_t j = 0; j < conditional->length; j++) {
    precision[j] = 1 / (strided_at(sd, j) * strided_at(sd, j));
    canonical_mean[j] = precision[j] * strided_at(mean, j);
  }
  set_unknown(conditional, state, 0);
  conditional_read(conditional, state, at_zero);
  set_unknown(conditional, state, 1);
  for (size_t c = 0; c < conditional->children.count; c++) {
    const Child *child = &conditional->children.items[c];
    const Rows rows = rows_of(state, child);
    for (size_t i = 0; i < rows.count; i++) {
      const double offset = at_zero[i * rows.reader.step],
                   slope = strided_at(rows.reader, i) - offset;
      const Index j = child_owner(conditional, state, child, i * rows.reader.step);
      if (j == NO_INDEX) continue;
      const double y = child->rule ? log(strided_at(rows.value, i)) : strided_at(rows.value, i);
      const double weight = slope / (strided_at(rows.other, i) * strided_at(rows.other, i));
      precision[j] += weight * slope;
      canonical_mean[j] += weight * (y - offset);
    }
    at_zero += node_length(conditional->map.model, child->reader);
  }
  for (size_t j = 0; j < conditional->length; j++)
    unknown[j] = canonical_mean[j] / precision[j] + random_normal(rng) / sqrt(precision[j]);
  return true;
}

const Family normal_family = {has_normal_prior, normal_takes, scratch_size, draw_normal};
