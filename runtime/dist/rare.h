// The distributions that only BUGS models call for, under their BUGS names. They favour brevity
// over speed: their derivatives are differences, and none has a table.
#ifndef TGM_DIST_RARE_H
#define TGM_DIST_RARE_H

#include "runtime/dist/distribution.h"
#include "runtime/dist/multivariate.h"

size_t rare_distribution_count(void);
const Distribution *rare_distribution_at(size_t position);

extern const Multivariate dmt_multivariate;

// The log density of one of them, for parameters that it accepts and x in its support's domain.
typedef double (*LogDensity)(double x, const double *parameters);

// A density's kernel, for the inputs RARE_INPUTS.
void rare_density(LogDensity log_density, const Lanes *lanes);
#define RARE_INPUTS                                                                                \
  {                                                                                                \
    {VARIATE, FORM_PLAIN}, {0, FORM_PLAIN}, {1, FORM_PLAIN}, {2, FORM_PLAIN}, {                    \
      3, FORM_PLAIN                                                                                \
    }                                                                                              \
  }

// Defines the kernel `density` from a function `log_density`.
#define RARE_DENSITY(self)                                                                         \
  static void density(const Lanes *lanes) {                                                        \
    Lanes call = *lanes;                                                                           \
    call.distribution = &(self);                                                                   \
    rare_density(log_density, &call);                                                              \
  }

#endif
