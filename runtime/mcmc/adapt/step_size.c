// Stochastic approximation of a log step size (Robbins and Monro 1951). The gain is constant in the
// initial buffer, and falls as 1 / sqrt(n) in each window. In the terminal buffer it falls as 1 /
// n, which makes the last value an average.
#include "runtime/mcmc/adapt/step_size.h"

#include <math.h>

double step_size(const StepSizeAdapter *adapter) {
  return exp(adapter->log_scale);
}

void step_size_adapt(StepSizeAdapter *adapter, double acceptance, Stage stage) {
  if (stage.phase == PHASE_SAMPLING) return;
  double gain = 1;
  if (stage.phase == PHASE_SLOW_WINDOWS) gain = 1 / sqrt(4 + (double)adapter->window_tries++);
  if (stage.phase == PHASE_TERMINAL_BUFFER) gain = 2 / (8 + (double)adapter->terminal_tries++);
  adapter->log_scale =
      fmax(-600, fmin(adapter->log_scale + gain * (acceptance - adapter->rate), 600));
  if (stage_closes_window(stage)) adapter->window_tries = 0;
}
