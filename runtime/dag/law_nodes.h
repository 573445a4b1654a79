// Builds the nodes that a law implies: its log density, and a margin's map from normal scores.
#ifndef TGM_DAG_LAW_NODES_H
#define TGM_DAG_LAW_NODES_H

#include "runtime/dag/model.h"

// The argument of a univariate law that has this role, or NO_NODE.
NodeId law_argument_in_role(const Law *law, Role role);

// Each element's log density under a univariate law or a copula's margin. `confined` says that
// `x` is built to stay within the law's bounds, however they move.
NodeId law_log_density(Model *model, const Law *law, NodeId x, bool confined);
NodeId law_categorical_log_density(Model *model, const Law *law, NodeId x);
NodeId law_multivariate_log_density(Model *model, const Law *law, NodeId x);

// The log of the mass that a univariate law keeps between its bounds.
NodeId law_log_mass(Model *model, const Law *law);

// The log density of a field at x is the sum of these two terms.
typedef struct FieldTerms {
  NodeId energy, normaliser;
} FieldTerms;
FieldTerms law_field_terms(Model *model, const Law *law, NodeId x);

NodeId law_from_score(Model *model, const Law *law, NodeId z); // F^-1(Phi(z))
NodeId law_to_score(Model *model, const Law *law, NodeId x);   // Phi^-1(F(x))

// Where the margin has a formula for it: link(F^-1(Phi(z))), or else NO_NODE. And its inverse,
// found from a guess at z.
NodeId law_linked_value(Model *model, const Law *law, NodeId z);
NodeId law_score_of_linked(Model *model, const Law *law, NodeId linked, NodeId guess);

// The tightest bounds that the support, the parameters and the truncation give, or NO_NODE.
NodeId law_lower_bound(Model *model, const Law *law);
NodeId law_upper_bound(Model *model, const Law *law);

#endif
