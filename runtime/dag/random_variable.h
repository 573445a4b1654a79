// Adds random variables to a model: their unknowns, transforms and terms of the log density.
#ifndef TGM_DAG_RANDOM_VARIABLE_H
#define TGM_DAG_RANDOM_VARIABLE_H

#include "runtime/dag/model.h"

typedef struct RandomStatement {
  const char *name;
  Index statement;
  Law law;
  size_t length;
  // NULL if nothing is observed; otherwise NaN marks what is missing. The caller has checked the
  // rest against the support.
  const double *data;
  NodeId unknown; // from build_early_unknown, or NO_NODE
} RandomStatement;

// NULL if build_random can take the statement, or else why not and what to do instead.
const char *random_statement_obstacle(const Model *model, const RandomStatement *statement);

// Returns the node of all `length` values, observed or not.
NodeId build_random(Model *model, const RandomStatement *statement);

// A univariate law or a margin, with the arguments and bounds of these elements alone.
Law law_for_elements(Model *model, const Law *law, const IndexList *elements);

// The unknown of a statement whose law will read its own earlier values, and so is not yet built.
NodeId build_early_unknown(Model *model, size_t length);

// Observes that some events happened, given the log of each one's probability. The statement needs
// no law.
void build_events(Model *model, const RandomStatement *statement, NodeId log_probability);

// Multiplies the latest variable's density by exp of the sum of this node.
void build_tilt(Model *model, NodeId log_factor);

#endif
