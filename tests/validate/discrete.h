// Models whose discrete unknowns are tied to each other, or to smooth ones.
#ifndef TGM_VALIDATE_DISCRETE_H
#define TGM_VALIDATE_DISCRETE_H

#include "tests/validate/scenario.h"

Simulator simulate_hidden_markov, simulate_occupancy, simulate_change_point, simulate_recruits;

#endif
