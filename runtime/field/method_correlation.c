// The method for a field of unit variances whose determinant has a closed form.
#include "runtime/field/method.h"

#include <string.h>

static double log_det(FieldWork *work) {
  double slope;
  return work->field->structure->correlation_log_det(&work->call, &slope);
}

static bool log_det_reverse(FieldWork *work, double out_adjoint, double *theta_adjoint) {
  double slope;
  work->field->structure->correlation_log_det(&work->call, &slope);
  theta_adjoint[0] += out_adjoint * slope;
  return true;
}

static bool log_sd(FieldWork *work, double *out) {
  memset(out, 0, work->field->size * sizeof *out);
  return true;
}

static bool log_sd_reverse(FieldWork *work, const double *out_adjoint, double *theta_adjoint) {
  (void)work, (void)out_adjoint, (void)theta_adjoint;
  return true;
}

const Method correlation_method = {.prepare = factored_prepare,
                                   .log_det = log_det,
                                   .log_det_reverse = log_det_reverse,
                                   .log_sd = log_sd,
                                   .log_sd_reverse = log_sd_reverse,
                                   .unwhiten = factored_unwhiten};
