// The log of a normal's mass between two bounds, fast enough for every row of censored data.
#ifndef TGM_DIST_NORMAL_WINDOW_H
#define TGM_DIST_NORMAL_WINDOW_H

#include "runtime/math/kernel.h"

// As truncated_log_mass_kernel: of the lower bound, the upper, the mean and the sd.
void normal_log_mass_kernel(const Lanes *lanes);

#endif
