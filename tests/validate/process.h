// Scatters a trial's rows over the plane, and draws a Gaussian process there by dense algebra.
#ifndef TGM_VALIDATE_PROCESS_H
#define TGM_VALIDATE_PROCESS_H

#include "runtime/field/covariance.h"
#include "tests/validate/gaussian.h"

typedef enum ProcessForm {
  PROCESS_PLAIN,
  PROCESS_BY_NEIGHBOURS, // so many that Vecchia's approximation is exact
  PROCESS_ANISOTROPIC,
} ProcessForm;

// The priors are centred on the covariance's typical values.
GaussianDraw draw_process(Trial *trial, const Covariance *covariance, ProcessForm form);

#endif
