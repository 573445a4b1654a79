// Makes the starting points from which modes are looked for.
#ifndef TGM_MODES_STARTS_H
#define TGM_MODES_STARTS_H

#include "runtime/dag/subgraph.h"
#include "runtime/mcmc/plan.h"
#include "runtime/modes/hierarchy.h"

#include <gsl/gsl_rng.h>

typedef struct Starts Starts;

typedef enum Objective {
  OBJECTIVE_POSTERIOR,
  // For a fit: the likelihood, with each effect where the state has it but for its location. The
  // state's values are then the central start.
  OBJECTIVE_LIKELIHOOD,
} Objective;

// They are made in this state.
Starts *starts_new(const Plan *plan, const Hierarchy *hierarchy, Objective objective, State *state,
                   gsl_rng *rng);

// The first start is central, the next are at the far end of each parameter of a field's structure,
// and the rest are random. This puts the state at one, part of the way up its hill. False if it has
// no finite density.
bool starts_place(Starts *starts, size_t number);

// At the state's present values.
double starts_objective(const Starts *starts);

// Whether the objective falls to `level` somewhere on the line between two points. `tape` is of the
// starts' state, which is left at `to`.
bool starts_valley_between(const Starts *starts, Tape *tape, size_t dimension, const double *from,
                           const double *to, double level);

#endif
