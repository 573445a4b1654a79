// The window is reflected into the lower tail, where Phi(b) - Phi(a) = Phi(b) (1 - Phi(a) /
// Phi(b)).
#include "runtime/dist/normal_window.h"

#include "runtime/dist/family.h"
#include "runtime/math/special.h"

// An infinite bound becomes a finite one that holds as much, so that no partial is NaN.
ALWAYS_INLINE double score_of(double bound, double mean, double sd) {
  const double farthest = 1e100, z = (bound - mean) / sd;
  return pick(z > farthest, farthest, pick(z < -farthest, -farthest, z));
}

ALWAYS_INLINE double log_mass(const double *in, double *partial) {
  const double negligible = -700, sd = in[3];
  const double from = score_of(in[0], in[2], sd), to = score_of(in[1], in[2], sd);
  const bool reflected = from + to > 0;
  const Sloped a = normal_log_cdf_sloped(pick(reflected, -to, from));
  const Sloped b = normal_log_cdf_sloped(pick(reflected, -from, to));
  const bool one_sided = a.value - b.value < negligible;
  const double gap = pick(one_sided, -1, a.value - b.value);
  const double kept = pick(one_sided, 1, -expm1(gap));
  const double of_a = pick(one_sided, 0, -a.slope * exp(gap) / kept), of_b = b.slope / kept;
  const double of_from = pick(reflected, -of_b, of_a), of_to = pick(reflected, -of_a, of_b);
  partial[0] = of_from / sd;
  partial[1] = of_to / sd;
  partial[2] = -(of_from + of_to) / sd;
  partial[3] = -(of_from * from + of_to * to) / sd;
  return if_valid((from < to) & (kept > 0) & (sd > 0) & (sd < INFINITY), b.value + log(kept));
}
KERNEL(kernel, log_mass, 4)

void normal_log_mass_kernel(const Lanes *lanes) {
  kernel(lanes);
}
