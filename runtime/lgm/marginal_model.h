// A normal response whose only random effect is a large process:
//   y_i = offset_i + x_i' b + a_i u[site_i] + noise_i.
// The process u is integrated out by Vecchia's approximation of y itself: see noisy_process.h. The
// DAG stays as it is, so whatever reads a fit or a run still finds the process in it.
#ifndef TGM_LGM_MARGINAL_MODEL_H
#define TGM_LGM_MARGINAL_MODEL_H

#include "runtime/dag/state.h"

// Values of the variables that are neither the process nor coefficients b.
enum { MARGINAL_MOST_PARAMETERS = 24, MARGINAL_MOST_COEFFICIENTS = 200 };

// The parts of such a model, as variables.
typedef struct MarginalModel {
  Index process, response;
  bool chosen;            // the process has TREATMENT_MARGINAL
  IndexList coefficients; // the mean is affine in their unknowns, and nothing else reads them
  IndexList parameters;   // the rest of what the response depends on
  const char *obstacle;   // NULL; or why the process must stay latent, and the rest is void
} MarginalModel;

// Its `process` is NO_INDEX if all have TREATMENT_LATENT.
MarginalModel marginal_model_of(Arena *arena, const Model *model);

static inline bool is_marginal(const MarginalModel *parts) {
  return parts->chosen && !parts->obstacle;
}

#endif
