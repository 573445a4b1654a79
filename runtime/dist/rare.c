// Lists the rare distributions, and differentiates their densities.
#include "runtime/dist/rare.h"

#include "runtime/base/arena.h"

#include <math.h>

extern const Distribution df_distribution, dgen_gamma_distribution, dhyper_distribution,
    dnchisqr_distribution, dnt_distribution, dpar_distribution;

static const Distribution *const registry[] = {&df_distribution,     &dgen_gamma_distribution,
                                               &dhyper_distribution, &dnchisqr_distribution,
                                               &dnt_distribution,    &dpar_distribution};

size_t rare_distribution_count(void) {
  return COUNT_OF(registry);
}

const Distribution *rare_distribution_at(size_t position) {
  return registry[position];
}

// `in` is the variate, and then the parameters.
static double guarded(const Distribution *self, LogDensity log_density, const double *in) {
  if (!distribution_accepts(self, in + 1)) return NAN;
  return domain_contains(self->support, in[0]) ? log_density(in[0], in + 1) : -INFINITY;
}

// Central, or one-sided at the edge of the support.
static double slope(const Distribution *self, LogDensity log_density, double *in, size_t k,
                    double value) {
  const Domain domain = k == 0 ? self->support : self->parameters[k - 1].domain;
  if (domain_is_discrete(domain) || !isfinite(value)) return 0;
  const double centre = in[k];
  const double step = 1e-5 * (fabs(centre) + (domain == DOMAIN_REAL || centre == 0 ? 0.01 : 0));
  in[k] = centre + step;
  const double above = guarded(self, log_density, in);
  in[k] = centre - step;
  const double below = guarded(self, log_density, in);
  in[k] = centre;
  if (isfinite(above) && isfinite(below)) return (above - below) / (2 * step);
  return (isfinite(above) ? above - value : value - below) / step;
}

void rare_density(LogDensity log_density, const Lanes *lanes) {
  const Distribution *self = lanes->distribution;
  for (size_t i = 0; i < lanes->count; i++) {
    double in[KERNEL_MAX_INPUTS] = {0};
    for (size_t k = 0; k <= self->parameter_count; k++)
      in[k] = lanes->in[k][i];
    lanes->out[i] = guarded(self, log_density, in);
    for (size_t k = 0; k <= self->parameter_count; k++)
      if (lanes->wanted >> k & 1)
        lanes->partial[k][i] = slope(self, log_density, in, k, lanes->out[i]);
  }
}
