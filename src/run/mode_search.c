// Shows the search's progress, and lets an interrupt end it. A resumed run searches again, and so
// finds the very modes that its chains started in.
#include "src/run/mode_search.h"

#include "src/run/mode_record.h"

#include <math.h>

typedef struct Watch {
  const Sampling *sampling;
  double began, next_tick;
} Watch;

static bool watch_search(void *context, double share) {
  Watch *watch = context;
  const double now = seconds_elapsed();
  if (watch->sampling->show && now >= watch->next_tick) {
    watch->next_tick = now + PROGRESS_SECONDS;
    watch->sampling->show((Progress){.share = fmin(share, 1), .seconds = now - watch->began});
  }
  return !watch->sampling->interrupted || !*watch->sampling->interrupted;
}

const Modes *search_for_modes(Sampling *sampling) {
  Manifest *manifest = &sampling->manifest;
  if (sampling->resumed && manifest->modes.starts == 0) return NULL;
  Arena *arena = sampling->inputs->arena;
  Watch watch = {sampling, seconds_elapsed(), seconds_elapsed() + PROGRESS_SECONDS};
  const ModeSearchOptions options = {manifest->seed, manifest->options.warmup, watch_search,
                                     &watch};
  const Modes *modes = find_modes(arena, sampling->plan, &options);
  manifest->modes = record_modes(arena, sampling->compiled, sampling->recorder, modes);
  if (sampling->initial.count == 0) sampling->plan = plan_with_jumps(arena, modes);
  return modes;
}
