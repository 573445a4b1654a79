// The warm-up schedule, after Stan's: windows that grow, at whose ends samplers refit, and a
// terminal buffer in which only step sizes adapt.
#ifndef TGM_MCMC_ADAPT_WINDOWS_H
#define TGM_MCMC_ADAPT_WINDOWS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum Phase {
  PHASE_INITIAL_BUFFER,  // short windows, while the chain finds the posterior
  PHASE_SLOW_WINDOWS,    // windows that double
  PHASE_TERMINAL_BUFFER, // no window
  PHASE_SAMPLING,        // nothing adapts
} Phase;

typedef struct Stage {
  Phase phase;
  size_t window, remaining; // the window's length, and how many of its sweeps follow this one
  bool ends_sweep;          // this is the move's last run in the sweep
  // In the first half of the initial buffer, the parameters of fields' structures are held still.
  // Far from the posterior, a correlation near 1 would let a field's level stand in for the mean,
  // and a chain that went that way would seldom return.
  bool holds_structures;
} Stage;

Stage warmup_stage(size_t sweep, size_t warmup);

static inline bool stage_in_window(Stage stage) {
  return stage.phase <= PHASE_SLOW_WINDOWS;
}

static inline bool stage_closes_window(Stage stage) {
  return stage_in_window(stage) && stage.ends_sweep && stage.remaining == 0;
}

// Whether this is one of about `count` sweeps, evenly spaced, that end with the window.
bool stage_is_one_of(Stage stage, size_t count);

#endif
