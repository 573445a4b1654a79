// With w = log(p / q), the estimate r makes the mean of inv_logit(w - r) under q equal that of
// inv_logit(r - w) under p. Its variance is the sum of the two means' squared relative errors
// (Frühwirth-Schnatter 2004), with an effective sample size for the chains.
#include "runtime/stats/bridge.h"

#include "runtime/stats/mixing.h"
#include "runtime/stats/moments.h"

#include <math.h>

enum { MOST_BISECTIONS = 1200 };

static double mean_share(const double *w, size_t count, double r, double sign, double *shares) {
  for (size_t i = 0; i < count; i++)
    shares[i] = 1 / (1 + exp(sign * (r - w[i])));
  return sample_mean(shares, count);
}

// Each chain is split, so that a drift within it counts against it.
static double effective_size(Arena *arena, const double *shares, size_t chains, size_t length) {
  const size_t parts = length % 2 == 0 ? 2 : 1;
  const double size =
      mixing_effective_size(mixing_new(arena, parts * chains, length / parts), shares);
  return fmin(size, (double)(chains * length));
}

Bridge bridge_estimate(Arena *arena, const double *under_q, const double *under_p, size_t chains,
                       size_t length) {
  const size_t count = chains * length;
  double low = INFINITY, high = -INFINITY;
  for (size_t i = 0; i < 2 * count; i++) {
    const double w = i < count ? under_q[i] : under_p[i - count];
    if (isfinite(w)) low = fmin(low, w - 30), high = fmax(high, w + 30);
  }
  if (low > high) return (Bridge){NAN, NAN, 0};
  Arena *scratch = arena_child(arena);
  double *from_q = NEW(scratch, double, count), *from_p = NEW(scratch, double, count);
  double r = NAN, mean_q = 0, mean_p = 0;
  for (int k = 0; k < MOST_BISECTIONS && high - low > 1e-12 * (1 + fabs(low + high)); k++) {
    r = low / 2 + high / 2;
    mean_q = mean_share(under_q, count, r, 1, from_q);
    mean_p = mean_share(under_p, count, r, -1, from_p);
    *(mean_q > mean_p ? &low : &high) = r;
  }
  const double effective = effective_size(scratch, from_p, chains, length);
  const double variance =
      sample_variance(from_q, count, mean_q) / (mean_q * mean_q * (double)count) +
      sample_variance(from_p, count, mean_p) / (mean_p * mean_p * effective);
  arena_free(scratch);
  if (!isfinite(variance)) return (Bridge){NAN, NAN, 0};
  return (Bridge){r, sqrt(variance), fmin(mean_q * (double)count, mean_p * effective)};
}
