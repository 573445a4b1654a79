// Draws discrete unknowns one element after another, each from its conditional given all the rest,
// and gives the probability of any outcome. Begun from a fixed point, such a Gibbs scan is a
// proposal with a known density (Jain and Neal 2004), and exact if the elements are independent.
#ifndef TGM_MODES_DISCRETE_SCAN_H
#define TGM_MODES_DISCRETE_SCAN_H

#include "runtime/dag/markov_blanket.h"
#include "runtime/dag/subgraph.h"

#include <gsl/gsl_rng.h>

// Threads may share it.
typedef struct DiscreteScan {
  const Subgraph *subgraph;       // of the unknowns
  const MarkovBlanket **blankets; // by unknown
  const double *spread; // by element: a wide range is covered out to 8 times this. May be NULL
} DiscreteScan;

DiscreteScan discrete_scan_new(Arena *arena, const Target *target, const IndexList *unknowns);

// Each begins from the state's values, leaves the outcome in the state, and returns its log
// probability. That is -inf, with the state spoilt, if the scan meets a dead end.
double discrete_scan_draw(const DiscreteScan *scan, State *state, gsl_rng *rng);
double discrete_scan_force(const DiscreteScan *scan, State *state, const double *outcome);

#endif
