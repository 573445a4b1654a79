// Looks for a start from which a fit may reach a better optimum than the one that it found.
#ifndef TGM_LAPLACE_RESTART_H
#define TGM_LAPLACE_RESTART_H

#include "runtime/laplace/laplace.h"

// Values for the estimates that may differ there; empty if there is no such start.
ElementList find_better_start(Arena *arena, const LaplaceRequest *request, const Laplace *fit);

#endif
