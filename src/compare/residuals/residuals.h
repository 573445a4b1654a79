// Quantile residuals of a response, each set of them from one draw of the unknowns.
//
// Residuals about estimated random effects are too small, since the estimates follow the noise. But
// the data with one draw from their posterior have the joint law of the data with the truth, so
// under the model the residuals at that draw are independent and standard normal (Waagepetersen
// 2006; Johnson 2007).
#ifndef TGM_COMPARE_RESIDUALS_RESIDUALS_H
#define TGM_COMPARE_RESIDUALS_RESIDUALS_H

#include "src/compare/residuals/residual_draws.h"

typedef struct Residuals {
  size_t count, sets;
  const Index *position; // of each observation in the response
  const double *values;  // set by set
} Residuals;

// There are no sets if some observation has no such residual, as in a multinomial vector.
Residuals residuals_of(Arena *arena, const ResidualDraws *draws, const Quantity *response,
                       gsl_rng *rng);

#endif
