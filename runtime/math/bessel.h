// The modified Bessel function I_1, in a form that vectorises. The loops unroll, and the compiler
// works out their coefficients.
#ifndef TGM_MATH_BESSEL_H
#define TGM_MATH_BESSEL_H

#include "runtime/math/special.h"

enum { BESSEL_NEAR_TERMS = 32, BESSEL_FAR_TERMS = 12 };

// A polynomial and its derivative. Four interleaved sums, so that none waits long on the last.
ALWAYS_INLINE Sloped interleaved_polynomial(const double *coefficients, int count, double x) {
  const double square = x * x, fourth = square * square;
  double value[4], slope[4];
#pragma GCC unroll 32
  for (int k = count - 1; k >= 0; k--) {
    const double derived = k + 1 < count ? (k + 1) * coefficients[k + 1] : 0;
    value[k % 4] = k + 4 < count ? value[k % 4] * fourth + coefficients[k] : coefficients[k];
    slope[k % 4] = k + 5 < count ? slope[k % 4] * fourth + derived : derived;
  }
  return (Sloped){value[0] + x * value[1] + square * (value[2] + x * value[3]),
                  slope[0] + x * slope[1] + square * (slope[2] + x * slope[3])};
}

// I_1(2 sqrt(s)) / sqrt(s) is the sum of s^k / (k! (k + 1)!).
ALWAYS_INLINE Sloped bessel_power_series(double s) {
  double coefficients[BESSEL_NEAR_TERMS] = {1};
#pragma GCC unroll 32
  for (int k = 1; k < BESSEL_NEAR_TERMS; k++)
    coefficients[k] = coefficients[k - 1] / (k * (k + 1));
  return interleaved_polynomial(coefficients, BESSEL_NEAR_TERMS, s);
}

// Hankel's series for sqrt(2 pi t) exp(-t) I_1(t), in u = 1 / t.
ALWAYS_INLINE Sloped bessel_hankel_series(double u) {
  double coefficients[BESSEL_FAR_TERMS] = {1};
#pragma GCC unroll 32
  for (int k = 1; k < BESSEL_FAR_TERMS; k++)
    coefficients[k] = coefficients[k - 1] * ((2 * k - 1) * (2 * k - 1) - 4) / (8 * k);
  return interleaved_polynomial(coefficients, BESSEL_FAR_TERMS, u);
}

// log(I_1(2 sqrt(s)) / sqrt(s)) within 1e-12, and its derivative. It is smooth, and 0 at s = 0.
ALWAYS_INLINE Sloped log_reduced_bessel_i1(double s) {
  const bool small = s <= 115; // where the two series are equally good
  const double t = 2 * sqrt(s), u = 1 / t;
  const Sloped near = bessel_power_series(s), far = bessel_hankel_series(u);
  const double sum = pick(small, near.value, far.value);
  const double ratio = pick(small, near.slope, far.slope) / sum;
  return (Sloped){pick(small, 0, t) + log(sum * sum * pick(small, 1, M_2_PI * u * u * u)) / 2,
                  pick(small, ratio, 2 * u * (1 - u * (1.5 + u * ratio)))};
}

#endif
