// The edge cases that GUARD spares each distribution.
#include "runtime/dist/family.h"

#include <float.h>

double guard_log_cdf(const Distribution *self, TailFunction log_cdf, double x,
                     const double *parameters, Tail tail) {
  if (isnan(x) || !distribution_accepts(self, parameters)) return NAN;
  const bool discrete = domain_is_discrete(self->support);
  const double lowest = distribution_edge(self, parameters, TAIL_LOWER);
  if (x < lowest || (x == lowest && !discrete && !self->atom_at_zero))
    return as_tail(tail, 0, TAIL_UPPER);
  if (x >= distribution_edge(self, parameters, TAIL_UPPER)) return as_tail(tail, 0, TAIL_LOWER);
  const double log_p = log_cdf(discrete ? floor(x) : x, parameters, tail);
  return log_p > 0 ? 0 : log_p;
}

double guard_quantile(const Distribution *self, TailFunction quantile, double log_p,
                      const double *parameters, Tail tail) {
  if (!(log_p <= 0) || !distribution_accepts(self, parameters)) return NAN;
  if (log_p == -INFINITY) return distribution_edge(self, parameters, tail);
  if (log_p == 0) return distribution_edge(self, parameters, other_tail(tail));
  return quantile(log_p, parameters, tail);
}

double guard_draw(const Distribution *self, double x) {
  const bool unit = self->support == DOMAIN_UNIT;
  if (x < DBL_MIN && (unit || self->support == DOMAIN_POSITIVE)) return DBL_MIN;
  if (x >= 1 && unit) return 1 - DBL_EPSILON / 2;
  return isinf(x) ? copysign(DBL_MAX, x) : x;
}
