// The density of a gamma or beta variable's children, with that variable integrated out.
#ifndef TGM_MCMC_CONJUGATE_LAYER_INTEGRAL_H
#define TGM_MCMC_CONJUGATE_LAYER_INTEGRAL_H

#include "runtime/mcmc/conjugate/conjugate.h"

// Whether layer_log_integral can take it.
bool layer_has_integral(const Conditional *layer);

// `model` is a copy of the layer's, in which its unknown is 0: a gamma variable is then 1, and a
// beta one 1/2. Builds what must be added to the children's terms there, in place of the layer's
// own, to give their marginal log density.
NodeId layer_log_integral(Model *model, const Conditional *layer);

#endif
