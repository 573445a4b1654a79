// Answers questions about a variable's law.
#include "runtime/dag/analysis/law_queries.h"

#include "runtime/dag/analysis/reads.h"

NodeId *law_input_slot(Law *law, size_t which) {
  NodeId *const others[] = {&law->lower, &law->upper, &law->theta, &law->sd, &law->mean};
  return which < MAX_PARAMETERS ? &law->arguments[which] : others[which - MAX_PARAMETERS];
}

NodeId law_input_at(const Law *law, size_t which) {
  Law copy = *law;
  return *law_input_slot(&copy, which);
}

bool law_is(const Law *law, const char *name) {
  if (law->kind == LAW_MULTIVARIATE) return law->multivariate == multivariate_named(name);
  return law->kind == LAW_UNIVARIATE && law->distribution == distribution_named(name);
}

bool law_is_constant(const Model *model, const Law *law) {
  for (size_t k = 0; k < LAW_INPUT_COUNT; k++)
    if (law_input_at(law, k) != NO_NODE && !node_constant(model, law_input_at(law, k)))
      return false;
  return true;
}

bool variable_has_fixed_prior(const Model *model, const Variable *variable) {
  return variable->unknown != NO_NODE && law_is_constant(model, &variable->law);
}

Truncated law_margin_at(State *state, const Law *law, size_t i, double parameters[MAX_PARAMETERS]) {
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    parameters[k] = state_element(state, law->arguments[k], i, NAN);
  return (Truncated){law->distribution, parameters, state_element(state, law->lower, i, -INFINITY),
                     state_element(state, law->upper, i, INFINITY)};
}

Truncated law_constant_margin_at(const Model *model, const Law *law, size_t i,
                                 double parameters[MAX_PARAMETERS]) {
  for (size_t k = 0; k < law->distribution->parameter_count; k++)
    parameters[k] = constant_element(model, law->arguments[k], i, NAN);
  return (Truncated){law->distribution, parameters,
                     constant_element(model, law->lower, i, -INFINITY),
                     constant_element(model, law->upper, i, INFINITY)};
}

const Sparse *variable_constraints(const Variable *variable) {
  const Field *field = variable->law.field;
  return field && field->constraints.pattern.rows > 0 ? &field->constraints : NULL;
}

bool variable_has_atoms(const Variable *variable) {
  return variable->discrete ||
         (variable->law.kind == LAW_UNIVARIATE && variable->law.distribution->atom_at_zero);
}

bool variable_is_vague(const Model *model, const Variable *variable) {
  const Law *law = &variable->law;
  if (law->kind != LAW_UNIVARIATE || node_length(model, variable->unknown) > 1 ||
      law->distribution->support != DOMAIN_POSITIVE || law->distribution->lacks_cdf ||
      law->distribution->improper || law->lower != NO_NODE || law->upper != NO_NODE ||
      !law_is_constant(model, law))
    return false;
  double parameters[MAX_PARAMETERS];
  const Truncated prior = law_constant_margin_at(model, law, 0, parameters);
  const double low = truncated_from_score(&prior, -1.645),
               high = truncated_from_score(&prior, 1.645);
  return !(high < low * exp(20));
}
