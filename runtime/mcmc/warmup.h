// The warm-up schedule: windows that grow, at whose ends samplers refit, and a last stretch in
// which only step sizes move.
#ifndef TGM_MCMC_WARMUP_H
#define TGM_MCMC_WARMUP_H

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
  bool ends_sweep;          // this is the last of the sweep's rounds
  // The first half of the search, in which a copula's structure is held still. Far from the
  // posterior, a correlation near 1 would let the field's level stand in for the margins' mean, and
  // a chain that went that way would seldom return.
  bool early;
} Stage;

// The shortest window whose draws say much about variances or autocorrelations.
enum { TELLING_WINDOW = 40 };

Stage warmup_stage(size_t sweep, size_t warmup);

static inline bool stage_in_window(Stage stage) {
  return stage.phase <= PHASE_SLOW_WINDOWS;
}

static inline bool stage_closes_window(Stage stage) {
  return stage_in_window(stage) && stage.ends_sweep && stage.remaining == 0;
}

// Whether this is one of about `count` sweeps, evenly spaced, that end with the window.
bool stage_is_one_of(Stage stage, size_t count);

// Tunes a positive scale so that moves made with it are accepted at a given rate (Robbins-Monro).
typedef struct StepSizeAdapter {
  double log_scale, rate;
  size_t tries; // since the gain was last raised
  size_t settled;
} StepSizeAdapter;

double step_size(const StepSizeAdapter *adapter);
void step_size_adapt(StepSizeAdapter *adapter, double acceptance, Stage stage);

// Lets a move be made in a share of the rounds, evenly spread.
typedef struct Ration {
  double share, credit;
} Ration;

bool ration_allows(Ration *ration);

#endif
