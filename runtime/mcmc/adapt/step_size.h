// Tunes a positive scale so that moves made with it are accepted at a given rate.
#ifndef TGM_MCMC_ADAPT_STEP_SIZE_H
#define TGM_MCMC_ADAPT_STEP_SIZE_H

#include "runtime/mcmc/adapt/windows.h"

typedef struct StepSizeAdapter {
  double log_scale, rate;
  size_t window_tries, terminal_tries;
} StepSizeAdapter;

double step_size(const StepSizeAdapter *adapter);
void step_size_adapt(StepSizeAdapter *adapter, double acceptance, Stage stage);

#endif
