// Answers questions about a variable's law.
#include "runtime/dag/analysis/law_queries.h"

#include "runtime/dag/variable_values.h"
#include "runtime/dist/truncated.h"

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
      law->distribution->improper || law->lower != NO_NODE || law->upper != NO_NODE)
    return false;
  double parameters[MAX_PARAMETERS];
  for (size_t k = 0; k < law->distribution->parameter_count; k++) {
    if (!node_constant(model, law->arguments[k])) return false;
    parameters[k] = *node_constant(model, law->arguments[k]);
  }
  const Truncated prior = {law->distribution, parameters, -INFINITY, INFINITY};
  const double low = truncated_from_score(&prior, -1.645),
               high = truncated_from_score(&prior, 1.645);
  return !(high < low * exp(20));
}
