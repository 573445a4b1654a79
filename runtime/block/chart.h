// Coordinates for hyperparameters, in which proposals are made.
//
// Where the data cannot tell an sd from zero, its posterior has the prior's tail, which on the log
// scale is long and hard to find. In the prior's own quantiles that tail is short and flat.
#ifndef TGM_BLOCK_CHART_H
#define TGM_BLOCK_CHART_H

#include "runtime/dag/program.h"

typedef enum Chart {
  CHART_UNKNOWNS,
  CHART_QUANTILES, // for each variable with a fixed, proper, univariate prior; else its unknown
  CHART_COUNT,
} Chart;

// The state's values of the program's sources in a chart. Returns log |d point / d unknowns|.
double chart_read(Chart chart, const Program *program, State *state, double *point);

// False if the point is off the chart, which may leave some of the sources changed.
bool chart_write(Chart chart, const Program *program, State *state, const double *point);

#endif
