// The parts of a categorical or multinomial density, whose weights need not add up to 1.
#ifndef TGM_DAG_WEIGHTS_H
#define TGM_DAG_WEIGHTS_H

#include "runtime/dag/model.h"

// The log of the sum of each `order` weights in turn, which is NaN if one is negative.
NodeId build_log_totals(Model *model, NodeId weights, size_t order);

// The logs of the weights at these positions, which count from 0.
NodeId build_chosen_logs(Model *model, NodeId weights, NodeId positions);

#endif
