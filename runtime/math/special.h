// Special functions and arithmetic on logs. None prints or keeps state, and the inline ones
// vectorise.
#ifndef TGM_MATH_SPECIAL_H
#define TGM_MATH_SPECIAL_H

#include "runtime/base/simd.h"

#include <stdbool.h>
#include <stdint.h>

#define LOG_PI 1.1447298858494001741
#define LOG_SQRT_2PI 0.91893853320467274178

// A function's value and its derivative.
typedef struct Sloped {
  double value, slope;
} Sloped;

// `first` ? a : b, on the bits. Given ?: the compiler copies what follows into both arms, and the
// vector code then takes each later log twice, on the slow path in the lanes that it discards.
ALWAYS_INLINE double pick(bool first, double a, double b) {
  union {
    double number;
    uint64_t bits;
  } x = {a}, y = {b};
  const uint64_t mask = -(uint64_t)first;
  x.bits = (x.bits & mask) | (y.bits & ~mask);
  return x.number;
}

enum { STIRLING_FROM = 10 }; // where Stirling's series reaches full precision

// log Gamma(x) - ((x - 1/2) log x - x + log sqrt(2 pi)), for x >= STIRLING_FROM.
ALWAYS_INLINE Sloped stirling_remainder(double x) {
  static const double series[] = {1. / 12,   -1. / 360,      1. / 1260, -1. / 1680,
                                  1. / 1188, -691. / 360360, 1. / 156};
  const double inverse = 1 / x, square = inverse * inverse;
  double value = 0, slope = 0;
#pragma GCC unroll 7
  for (int k = 6; k >= 0; k--) {
    value = value * square + series[k];
    slope = slope * square - (2 * k + 1) * series[k];
  }
  return (Sloped){value * inverse, slope * square};
}

// Gamma(x) = Gamma(x + steps) / product, where x + steps is in reach of Stirling's series.
typedef struct GammaShift {
  double steps;
  Sloped product;
} GammaShift;

ALWAYS_INLINE GammaShift gamma_shift(double x) {
  double product = x, slope = 1;
#pragma GCC unroll 10
  for (int k = 1; k < STIRLING_FROM; k++) {
    slope = slope * (x + k) + product;
    product *= x + k;
  }
  const bool small = x < STIRLING_FROM;
  return (GammaShift){pick(small, STIRLING_FROM, 0),
                      {pick(small, product, 1), pick(small, slope, 0)}};
}

// log Gamma(x) and digamma(x), for x > 0.
ALWAYS_INLINE Sloped log_gamma_sloped(double x) {
  const GammaShift shift = gamma_shift(x);
  const double y = x + shift.steps, log_y = log(y);
  const Sloped rest = stirling_remainder(y);
  return (Sloped){(y - 0.5) * log_y - y + LOG_SQRT_2PI + rest.value - log(shift.product.value),
                  log_y - 0.5 / y + rest.slope - shift.product.slope / shift.product.value};
}

// log Gamma(a + n) - log Gamma(a) and its derivative in a, with no cancellation when a is huge.
ALWAYS_INLINE Sloped log_rising(double a, double n) {
  const GammaShift low = gamma_shift(a), high = gamma_shift(a + n);
  const double from = a + low.steps, gap = n + (high.steps - low.steps), to = from + gap;
  const Sloped rest_from = stirling_remainder(from), rest_to = stirling_remainder(to);
  const double log_ratio = log1p(gap / from);
  return (Sloped){(from - 0.5) * log_ratio + gap * (log(to) - 1) + rest_to.value - rest_from.value +
                      log(low.product.value / high.product.value),
                  log_ratio + 0.5 * gap / from / to + rest_to.slope - rest_from.slope +
                      low.product.slope / low.product.value -
                      high.product.slope / high.product.value};
}

// x log y from log y, with 0 log 0 = 0. A NaN stays one.
ALWAYS_INLINE double times_log(double x, double log_y) {
  return ((x == 0) & (log_y == -INFINITY)) ? 0 : x * log_y;
}

// The vector library takes a lane at a time for log(0) and for an exp that underflows, which are
// everyday cases where a probability is switched off. These three give the same values without it.
ALWAYS_INLINE double log_or_limit(double x) {
  return pick(x == 0, -INFINITY, log(pick(x == 0, 1, x)));
}

ALWAYS_INLINE double log1p_or_limit(double x) {
  return pick(x == -1, -INFINITY, log1p(pick(x == -1, 0, x)));
}

ALWAYS_INLINE double exp_or_limit(double x) {
  return pick(x < -746, 0, exp(pick(x < -746, 0, x)));
}

// exp(x) for x <= 0, but 0 for NaN and below -700, where the vector library turns slow.
ALWAYS_INLINE double exp_of_negative(double x) {
  const bool kept = x > -700;
  return pick(kept, exp(pick(kept, x, 0)), 0);
}

// log(1 + exp(x))
ALWAYS_INLINE double log1p_exp(double x) {
  return (x > 0 ? x : 0) + log1p(exp(-fabs(x)));
}

ALWAYS_INLINE double normal_log_density(double z) {
  return -z * z / 2 - LOG_SQRT_2PI;
}

// log Phi(z) and its derivative. Where erfc would underflow, Phi(z) is phi(z) / |z| times the
// series 1 - 1 / z^2 + 3 / z^4 - 15 / z^6 + ...
ALWAYS_INLINE Sloped normal_log_cdf_sloped(double z) {
  const bool far = fabs(z) > 37, below = z < 0;
  const double near = pick(far, 0, z), inverse_square = 1 / (z * z);
  const double beyond = erfc(fabs(near) * M_SQRT1_2) / 2, density = exp(normal_log_density(near));
  double series = 1;
#pragma GCC unroll 6
  for (int odd = 11; odd > 0; odd -= 2)
    series = 1 - odd * inverse_square * series;
  const double tail = pick(far, series / fabs(z), beyond);
  const Sloped left = {log(tail) + pick(far, normal_log_density(z), 0),
                       pick(far, 1, density) / tail};
  const Sloped right = {pick(far, 0, log1p(-beyond)), pick(far, 0, density / (1 - beyond))};
  return (Sloped){pick(below, left.value, right.value), pick(below, left.slope, right.slope)};
}

double log1m_exp(double x);         // log(1 - exp(x)); -inf if rounding left x above 0
double log_add(double a, double b); // log(exp(a) + exp(b))
double log_subtract(double a, double b);

double log_gamma(double x);   // for x > 0
double log_gamma1p(double x); // log Gamma(1 + x), precise near 0
double log_beta(double a, double b);
double log1p_minus(double x); // log(1 + x) - x

double normal_log_cdf(double z);          // log Phi(z)
double normal_log_quantile(double log_p); // its inverse

#endif
