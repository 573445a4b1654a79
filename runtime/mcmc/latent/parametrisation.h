// Coordinates for hyperparameters, in which proposals are made.
//
// Where the data cannot tell an sd from zero, its posterior has the prior's tail, which on the log
// scale is long and hard to find. In the prior's own quantiles that tail is short and flat.
//
// The parameters of `st_car` are bounded only by the curved edge at which its precision becomes
// singular, and strong dependence confines them to a thin sheet beside that edge. In place of
// their quantiles they are stretched along rays from 0, so that the sheet becomes a thick cloud.
#ifndef TGM_MCMC_LATENT_PARAMETRISATION_H
#define TGM_MCMC_LATENT_PARAMETRISATION_H

#include "runtime/dag/subgraph.h"

typedef enum Parametrisation {
  ON_UNCONSTRAINED,
  ON_PRIOR_QUANTILES, // for each variable with a fixed, proper, univariate prior; else its unknown
  PARAMETRISATION_COUNT,
} Parametrisation;

// The state's values of the subgraph's sources as a point. Returns log |d point / d unknowns|.
double parametrisation_read(Parametrisation parametrisation, const Subgraph *subgraph, State *state,
                            double *point);

// False if the point is out of range, which may leave some of the sources changed.
bool parametrisation_write(Parametrisation parametrisation, const Subgraph *subgraph, State *state,
                           const double *point);

#endif
