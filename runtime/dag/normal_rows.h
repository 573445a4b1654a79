// Evaluates many normal vectors that share a covariance matrix with one factorisation.
#ifndef TGM_DAG_NORMAL_ROWS_H
#define TGM_DAG_NORMAL_ROWS_H

#include "runtime/dag/model.h"

// The variables from `first` on are multi_normal, with the covariance `cov`, and are all wholly
// observed or all unobserved. `x` is their values end to end, and `mean` has one vector or as many.
// Data that share their mean too each get the rows' average as a term, and keep their own
// `pointwise`.
void share_normal_rows(Model *model, size_t first, NodeId x, NodeId mean, NodeId cov);

#endif
