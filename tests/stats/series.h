// Autoregressive test series that expected.R reproduces bit for bit: every step is exact in
// doubles.
#ifndef TGM_TESTS_STATS_SERIES_H
#define TGM_TESTS_STATS_SERIES_H

#include "runtime/base/arena.h"

#include <math.h>
#include <stdint.h>

typedef struct SeriesSpec {
  size_t chains, length;
  double memory; // the autocorrelation, in 1024ths
  double shift;  // added once more to each chain
  double spread; // added to each chain's scale
  double grain;  // values are rounded down to multiples of this
} SeriesSpec;

static inline double *series_new(Arena *arena, SeriesSpec spec) {
  double *draws = NEW(arena, double, spec.chains *spec.length);
  uint64_t state = 12345;
  for (size_t c = 0; c < spec.chains; c++) {
    double level = 0;
    for (size_t t = 0; t < spec.length; t++) {
      level = floor(level * spec.memory / 1024);
      for (int k = 0; k < 3; k++) {
        state = state * 48271 % 2147483647;
        level += (double)state - 0x1p30;
      }
      const double value = level / 0x1p30 * (1 + spec.spread * (double)c) + spec.shift * (double)c;
      draws[c * spec.length + t] = floor(value / spec.grain) * spec.grain;
    }
  }
  return draws;
}

#endif
