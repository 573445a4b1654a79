// Places each sweep in the warm-up schedule, and tunes step sizes.
#include "runtime/mcmc/warmup.h"

#include <math.h>

enum { SEARCH_WINDOW = 6 };

// The first 15% searches and the last 12% settles.
Stage warmup_stage(size_t sweep, size_t warmup) {
  const size_t search_end = warmup * 15 / 100 / SEARCH_WINDOW * SEARCH_WINDOW;
  const size_t learn_end = warmup - warmup * 12 / 100;
  if (sweep >= warmup) return (Stage){.phase = PHASE_SAMPLING};
  if (sweep >= learn_end) return (Stage){.phase = PHASE_TERMINAL_BUFFER};
  if (sweep < search_end)
    return (Stage){PHASE_INITIAL_BUFFER, SEARCH_WINDOW, SEARCH_WINDOW - 1 - sweep % SEARCH_WINDOW,
                   true, .early = sweep / SEARCH_WINDOW < search_end / SEARCH_WINDOW / 2};
  size_t start = search_end;
  for (size_t window = SEARCH_WINDOW + warmup / 30;; start += window, window *= 2) {
    if (start + 3 * window > learn_end) window = learn_end - start; // no room for another
    if (sweep < start + window)
      return (Stage){PHASE_SLOW_WINDOWS, window, start + window - 1 - sweep, .ends_sweep = true};
  }
}

bool stage_is_one_of(Stage stage, size_t count) {
  return stage_in_window(stage) && stage.ends_sweep &&
         stage.remaining % ((stage.window + count - 1) / count) == 0;
}

double step_size(const StepSizeAdapter *adapter) {
  return exp(adapter->log_scale);
}

void step_size_adapt(StepSizeAdapter *adapter, double acceptance, Stage stage) {
  if (stage.phase == PHASE_SAMPLING) return;
  // A gain that falls as 1 / n while settling makes the last value an average.
  const double gain = stage.phase == PHASE_INITIAL_BUFFER ? 1
                      : stage.phase == PHASE_TERMINAL_BUFFER
                          ? 2 / (8 + (double)adapter->settled++)
                          : 1 / sqrt(4 + (double)adapter->tries++);
  adapter->log_scale =
      fmax(-600, fmin(adapter->log_scale + gain * (acceptance - adapter->rate), 600));
  if (stage_closes_window(stage)) adapter->tries = 0;
}

bool ration_allows(Ration *ration) {
  ration->credit += ration->share;
  if (ration->credit < 1) return false;
  ration->credit--;
  return true;
}
