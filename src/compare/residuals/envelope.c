// The studentised global envelope of Myllymäki et al. (2017): the mean curve, plus and minus one
// multiple of each point's sd.
#include "src/compare/residuals/envelope.h"

#include "runtime/stats/moments.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

Envelope envelope_of(Arena *arena, size_t count, const double *x, const double *observed,
                     const double *simulated) {
  double *mean = NEW(arena, double, count), *sd = NEW(arena, double, count);
  double *column = NEW(arena, double, ENVELOPE_SIMULATIONS);
  double *largest = NEW(arena, double, ENVELOPE_SIMULATIONS); // each curve's deviation, in sds
  for (size_t i = 0; i < count; i++) {
    for (size_t s = 0; s < ENVELOPE_SIMULATIONS; s++)
      column[s] = simulated[s * count + i];
    mean[i] = sample_mean(column, ENVELOPE_SIMULATIONS);
    // A point that cannot vary still has its rounding.
    sd[i] = sqrt(sample_variance(column, ENVELOPE_SIMULATIONS, mean[i])) + 1e-9;
    for (size_t s = 0; s < ENVELOPE_SIMULATIONS; s++)
      largest[s] = fmax(largest[s], fabs(column[s] - mean[i]) / sd[i]);
  }
  const double reach = gsl_stats_select(largest, 1, ENVELOPE_SIMULATIONS,
                                        (ENVELOPE_SIMULATIONS + 1) * ENVELOPE_PERCENT / 100 - 1);
  double *low = NEW(arena, double, count), *high = NEW(arena, double, count);
  for (size_t i = 0; i < count; i++)
    low[i] = mean[i] - reach * sd[i], high[i] = mean[i] + reach * sd[i];
  return (Envelope){count, x, observed, low, high};
}

bool envelope_is_left(const Envelope *envelope) {
  for (size_t i = 0; i < envelope->count; i++)
    if (!envelope_holds(envelope, i)) return true;
  return false;
}
