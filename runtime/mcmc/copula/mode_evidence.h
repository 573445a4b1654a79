// Estimates the log of the posterior's mass about a mode, from a few draws that lie there.
//
// The mass is exp(E log p + entropy), and the entropy of the long unknowns is taken to be that of a
// Gaussian with their mean curvature. The short ones' is left out, and the long ones are not quite
// Gaussian, so two estimates tell modes apart only if they differ by more than mass_margin.
#ifndef TGM_MCMC_COPULA_MODE_EVIDENCE_H
#define TGM_MCMC_COPULA_MODE_EVIDENCE_H

#include "runtime/mcmc/chain.h"

typedef struct Mass Mass;

// The plan's unknowns must be smooth. NULL if their curvature is too dense.
Mass *mass_new(Arena *arena, const Plan *plan);
// Sweeps the chain a few times. NaN if no estimate could be made.
double mass_about(Mass *mass, Chain *chain);
double mass_margin(const Mass *mass);

#endif
