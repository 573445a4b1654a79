// Domains, and what can be worked out from any distribution's description.
#include "runtime/dist/distribution.h"

typedef struct DomainInfo {
  double lower, upper;
  bool closed, discrete; // closed: its finite ends belong to it
  const char *rule;
} DomainInfo;

static const DomainInfo domains[] = {
    [DOMAIN_REAL] = {-INFINITY, INFINITY, false, false, "a finite number"},
    [DOMAIN_POSITIVE] = {0, INFINITY, false, false, "above 0"},
    [DOMAIN_NON_NEGATIVE] = {0, INFINITY, true, false, "0 or more"},
    [DOMAIN_UNIT] = {0, 1, false, false, "above 0 and below 1"},
    [DOMAIN_PROBABILITY] = {0, 1, true, false, "from 0 to 1"},
    [DOMAIN_ONE_TO_TWO] = {1, 2, false, false, "above 1 and below 2"},
    [DOMAIN_COUNT] = {0, INFINITY, true, true, "a whole number, 0 or more"},
    [DOMAIN_BINARY] = {0, 1, true, true, "0 or 1"},
};

bool domain_contains(Domain domain, double x) {
  const DomainInfo *info = &domains[domain];
  if (!isfinite(x) || (info->discrete && x != floor(x))) return false;
  return info->closed ? x >= info->lower && x <= info->upper : x > info->lower && x < info->upper;
}

bool domain_is_discrete(Domain domain) {
  return domains[domain].discrete;
}

double domain_lower(Domain domain) {
  return domains[domain].lower;
}

double domain_upper(Domain domain) {
  return domains[domain].upper;
}

const char *domain_rule(Domain domain) {
  return domains[domain].rule;
}

static double value_in_role(const Distribution *distribution, const double *parameters, Role role,
                            double otherwise) {
  for (size_t k = 0; k < distribution->parameter_count; k++)
    if (distribution->parameters[k].role == role) return parameters[k];
  return otherwise;
}

double distribution_edge(const Distribution *distribution, const double *parameters, Tail tail) {
  const DomainInfo *support = &domains[distribution->support];
  return tail == TAIL_LOWER
             ? value_in_role(distribution, parameters, ROLE_LOWER_BOUND, support->lower)
             : value_in_role(distribution, parameters, ROLE_UPPER_BOUND, support->upper);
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
