// Whether each response's quantile residuals look standard normal, and independent in space.
#ifndef TGM_COMPARE_RESIDUALS_RESIDUAL_CHECKS_H
#define TGM_COMPARE_RESIDUALS_RESIDUAL_CHECKS_H

#include "src/compare/residuals/envelope.h"
#include "src/compare/residuals/pairs.h"

// Each curve is the mean of those of the sets, and each envelope is that of a single set. So a
// verdict does not hang on one draw, and a true model leaves an envelope more rarely than it says.
typedef struct ResidualCheck {
  const char *response;
  Envelope quantiles; // some order statistics, against their normal scores
  Envelope variogram; // against distance; the rest say how that is measured
  DistanceKind distance;
  const char *time;
} ResidualCheck;
typedef LIST(ResidualCheck) ResidualCheckList;

// For those responses that have residuals.
ResidualCheckList residual_checks(Arena *arena, const Posterior *posterior, uint64_t seed);

#endif
