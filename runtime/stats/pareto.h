// The generalised Pareto distribution, fitted to the largest importance ratios.
#ifndef TGM_STATS_PARETO_H
#define TGM_STATS_PARETO_H

#include <stddef.h>

// P(X > x) = (1 + shape x / scale)^(-1 / shape)
typedef struct Pareto {
  double shape, scale;
} Pareto;

// Fits at least five ascending values, none negative. The shape is infinite if the fit fails.
Pareto pareto_fit(const double *values, size_t count);

// out_i = the quantile at (i + 1/2) / count.
void pareto_quantiles(Pareto pareto, size_t count, double *out);

#endif
