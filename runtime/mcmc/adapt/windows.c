// Places each sweep in the warm-up schedule.
#include "runtime/mcmc/adapt/windows.h"

#include "runtime/mcmc/tuning.h"

Stage warmup_stage(size_t sweep, size_t warmup) {
  const size_t initial_windows = warmup * INITIAL_BUFFER_PERCENT / 100 / INITIAL_WINDOW;
  const size_t end = warmup - warmup * TERMINAL_BUFFER_PERCENT / 100;
  if (sweep >= warmup) return (Stage){.phase = PHASE_SAMPLING};
  if (sweep >= end) return (Stage){.phase = PHASE_TERMINAL_BUFFER};
  size_t start = initial_windows * INITIAL_WINDOW;
  if (sweep < start)
    return (Stage){PHASE_INITIAL_BUFFER, INITIAL_WINDOW,
                   INITIAL_WINDOW - 1 - sweep % INITIAL_WINDOW, true,
                   .holds_structures = sweep / INITIAL_WINDOW < initial_windows / 2};
  for (size_t window = INITIAL_WINDOW + warmup / 30;; start += window, window *= 2) {
    if (start + 3 * window > end) window = end - start; // no room for another
    if (sweep < start + window)
      return (Stage){PHASE_SLOW_WINDOWS, window, start + window - 1 - sweep, .ends_sweep = true};
  }
}

bool stage_is_one_of(Stage stage, size_t count) {
  return stage_in_window(stage) && stage.ends_sweep &&
         stage.remaining % ((stage.window + count - 1) / count) == 0;
}
