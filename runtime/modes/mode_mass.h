// Estimates how much of the posterior's mass lies in each mode.
#ifndef TGM_MODES_MODE_MASS_H
#define TGM_MODES_MODE_MASS_H

#include "runtime/modes/modes.h"

// Sets the mode's proposal and log mass. Returns the work that it took, as state_work counts it.
double weigh_mode(Arena *arena, PosteriorMode *mode, gsl_rng *rng);

// Sorts the modes, gives them their shares, and counts those that are kept and those that are
// major.
void rank_modes(Modes *modes);

// Whether a mode of at most this log mass is negligible beside those that have been ranked.
bool is_negligible(const Modes *modes, double log_mass);

#endif
