// R-hat and ESS. Autocovariances are found only as far as Geyer's sum needs them: by direct
// products while they are few, and all at once by FFT for a slow chain.
#include "runtime/stats/mixing.h"

#include "runtime/base/simd.h"
#include "runtime/stats/moments.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <string.h>

enum { LAGS_AT_ONCE = 4, DIRECT_LAGS = 400 };

struct Mixing {
  size_t chains, length;
  double *means;
  // Draw t of chain c is at t * chains + c, so that a lag is one product. Zeros follow the draws.
  double *centred;
  double *autocovariance; // the mean over chains, with the divisor `length`
  size_t lags_known;
  size_t padded; // a power of two, at least twice the length
  double *wave, *power;
};

Mixing *mixing_new(Arena *arena, size_t chains, size_t length) {
  Mixing *mixing = NEW(arena, Mixing, 1);
  *mixing = (Mixing){.chains = chains, .length = length, .padded = 2};
  mixing->means = NEW(arena, double, chains);
  mixing->centred = NEW(arena, double, (length + LAGS_AT_ONCE) * chains);
  mixing->autocovariance = NEW(arena, double, length + LAGS_AT_ONCE);
  while (mixing->padded < 2 * length)
    mixing->padded *= 2;
  if (length > DIRECT_LAGS) {
    mixing->wave = NEW(arena, double, mixing->padded);
    mixing->power = NEW(arena, double, mixing->padded);
  }
  return mixing;
}

static double variance_of_means(const Mixing *mixing) {
  return sample_variance(mixing->means, mixing->chains, sample_mean(mixing->means, mixing->chains));
}

double mixing_rhat(Mixing *mixing, const double *draws) {
  if (mixing->length < 2) return NAN;
  const double length = (double)mixing->length;
  double within = 0;
  for (size_t c = 0; c < mixing->chains; c++) {
    const double *chain = draws + c * mixing->length;
    mixing->means[c] = sample_mean(chain, mixing->length);
    within += sample_variance(chain, mixing->length, mixing->means[c]) / (double)mixing->chains;
  }
  return sqrt(variance_of_means(mixing) / within + (length - 1) / length);
}

static void centre(Mixing *mixing, const double *draws) {
  const size_t chains = mixing->chains, length = mixing->length;
  for (size_t c = 0; c < chains; c++) {
    const double *chain = draws + c * length;
    const double mean = mixing->means[c] = sample_mean(chain, length);
    for (size_t t = 0; t < length; t++)
      mixing->centred[t * chains + c] = chain[t] - mean;
  }
  mixing->lags_known = 0;
}

VECTORISED static void add_lags_directly(Mixing *mixing) {
  const size_t step = mixing->chains, first = mixing->lags_known;
  const double *early = mixing->centred, *late = early + first * step;
  const size_t count = (mixing->length - first) * step;
  double sum0 = 0, sum1 = 0, sum2 = 0, sum3 = 0;
#pragma omp simd reduction(+ : sum0, sum1, sum2, sum3)
  for (size_t i = 0; i < count; i++) {
    sum0 += early[i] * late[i];
    sum1 += early[i] * late[i + step];
    sum2 += early[i] * late[i + 2 * step];
    sum3 += early[i] * late[i + 3 * step];
  }
  const double sums[LAGS_AT_ONCE] = {sum0, sum1, sum2, sum3};
  for (size_t k = 0; k < LAGS_AT_ONCE; k++)
    mixing->autocovariance[mixing->lags_known++] = sums[k] / (double)(mixing->length * step);
}

// The inverse transform of the chains' summed power spectra.
static void find_all_lags(Mixing *mixing) {
  const size_t padded = mixing->padded, half = padded / 2;
  double *wave = mixing->wave, *power = mixing->power;
  memset(power, 0, padded * sizeof *power);
  for (size_t c = 0; c < mixing->chains; c++) {
    for (size_t t = 0; t < padded; t++)
      wave[t] = t < mixing->length ? mixing->centred[t * mixing->chains + c] : 0;
    gsl_fft_real_radix2_transform(wave, 1, padded);
    power[0] += wave[0] * wave[0];
    power[half] += wave[half] * wave[half];
    for (size_t k = 1; k < half; k++)
      power[k] += wave[k] * wave[k] + wave[padded - k] * wave[padded - k];
  }
  gsl_fft_halfcomplex_radix2_inverse(power, 1, padded);
  for (size_t lag = 0; lag < mixing->length; lag++)
    mixing->autocovariance[lag] = power[lag] / (double)(mixing->length * mixing->chains);
  mixing->lags_known = mixing->length;
}

static double autocovariance(Mixing *mixing, size_t lag) {
  while (lag >= mixing->lags_known) {
    if (lag < DIRECT_LAGS)
      add_lags_directly(mixing);
    else
      find_all_lags(mixing);
  }
  return mixing->autocovariance[lag];
}

double mixing_effective_size(Mixing *mixing, const double *draws) {
  if (mixing->length < 3) return NAN;
  centre(mixing, draws);
  const double length = (double)mixing->length, total = length * (double)mixing->chains;
  const double within = autocovariance(mixing, 0) * length / (length - 1);
  const double pooled =
      autocovariance(mixing, 0) + (mixing->chains > 1 ? variance_of_means(mixing) : 0);
  if (!(pooled > 0 && pooled < INFINITY)) return NAN;

  // Sum the pairs rho(2k) + rho(2k + 1) while they are positive, each cut to the one before.
  double even = 1, pair = 2 - (within - autocovariance(mixing, 1)) / pooled;
  double ceiling = pair, sum = 0;
  size_t lag = 0;
  while (lag + 5 < mixing->length && pair > 0) {
    ceiling = pair < ceiling ? pair : ceiling;
    sum += ceiling;
    lag += 2;
    even = 1 - (within - autocovariance(mixing, lag)) / pooled;
    pair = even + 1 - (within - autocovariance(mixing, lag + 1)) / pooled;
  }
  // With no pair to sum, R's posterior takes a time of 2.
  const double time = lag == 0 ? 2 : 2 * sum - 1 + (even > 0 || pair >= 0 ? even : 0);
  return total / fmax(time, 1 / log10(total));
}
