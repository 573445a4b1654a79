// What can be worked out from any distribution's description.
#include "runtime/dist/distribution.h"

#include "runtime/dist/family.h"

static double value_in_role(const Distribution *distribution, const double *parameters, Role role,
                            double otherwise) {
  for (size_t k = 0; k < distribution->parameter_count; k++)
    if (distribution->parameters[k].role == role) return parameters[k];
  return otherwise;
}

double distribution_edge(const Distribution *distribution, const double *parameters, Tail tail) {
  const Domain support = distribution->support;
  return tail == TAIL_LOWER
             ? value_in_role(distribution, parameters, ROLE_LOWER_BOUND, domain_lower(support))
             : value_in_role(distribution, parameters, ROLE_UPPER_BOUND, domain_upper(support));
}

bool distribution_accepts(const Distribution *distribution, const double *parameters) {
  for (size_t k = 0; k < distribution->parameter_count; k++)
    if (!domain_contains(distribution->parameters[k].domain, parameters[k])) return false;
  return domain_is_discrete(distribution->support) ||
         distribution_edge(distribution, parameters, TAIL_LOWER) <
             distribution_edge(distribution, parameters, TAIL_UPPER);
}

double distribution_input(const Distribution *distribution, KernelInput input, double x,
                          const double *parameters) {
  const double value = input.source == VARIATE ? x : parameters[input.source];
  switch (input.form) {
  case FORM_PLAIN:
    break;
  case FORM_LOG:
    return log(value);
  case FORM_LOG1M:
    return log1p(-value);
  case FORM_LOG_GAMMA:
    return log_gamma(value);
  case FORM_LOG_FACTORIAL:
    return log_gamma(value + 1);
  case FORM_STANDARD:
    return (value - value_in_role(distribution, parameters, ROLE_LOCATION, 0)) /
           value_in_role(distribution, parameters, ROLE_SCALE, 1);
  }
  return value;
}

double distribution_log_density(const Distribution *distribution, double x,
                                const double *parameters) {
  if (isnan(x) || !distribution_accepts(distribution, parameters)) return NAN;
  if (!domain_contains(distribution->support, x)) return -INFINITY;
  const Formula *density = &distribution->density;
  double in[KERNEL_MAX_INPUTS], partial[KERNEL_MAX_INPUTS], out;
  Lanes lanes = {.count = 1, .out = &out, .distribution = distribution};
  for (size_t k = 0; k < density->input_count; k++) {
    in[k] = distribution_input(distribution, density->inputs[k], x, parameters);
    lanes.in[k] = &in[k];
    lanes.partial[k] = &partial[k];
  }
  density->kernel(&lanes);
  return out;
}

double distribution_log_cdf(const Distribution *distribution, double x, const double *parameters,
                            Tail tail) {
  const TabulatedLaw *table = distribution->tabulated;
  return table ? table->log_cdf(table, x, tail) : distribution->log_cdf(x, parameters, tail);
}

double distribution_quantile(const Distribution *distribution, double log_p,
                             const double *parameters, Tail tail) {
  const TabulatedLaw *table = distribution->tabulated;
  return table ? table->quantile(table, log_p, tail)
               : distribution->quantile(log_p, parameters, tail);
}

double distribution_draw(const Distribution *distribution, gsl_rng *rng, const double *parameters) {
  const TabulatedLaw *table = distribution->tabulated;
  return table
             ? guard_draw(distribution, table->quantile(table, -draw_exponential(rng), TAIL_LOWER))
             : distribution->draw(rng, parameters);
}

double distribution_mean(const Distribution *distribution, const double *parameters) {
  return distribution->tabulated ? distribution->tabulated->mean : distribution->mean(parameters);
}
