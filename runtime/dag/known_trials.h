// A cheaper form of the Bernoulli and binomial densities, for when the counts are data.
#ifndef TGM_DAG_KNOWN_TRIALS_H
#define TGM_DAG_KNOWN_TRIALS_H

#include "runtime/dag/model.h"

// The log density of the untruncated law at x. NO_NODE for any other law, or unless x and the
// number of trials are known and valid.
NodeId known_trials_log_density(Model *model, const Law *law, NodeId x);

#endif
