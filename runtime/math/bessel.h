// The modified Bessel function I_1, in a form that vectorises.
#ifndef TGM_MATH_BESSEL_H
#define TGM_MATH_BESSEL_H

#include "runtime/math/special.h"

// The sum of s^k / (k! (k + 1)!), for s up to 100.
ALWAYS_INLINE Sloped bessel_power_series(double s) {
  double coefficient = 4.5847763617499917e-67; // 1 / (30! 31!)
  double value = coefficient, slope = 0;
#pragma GCC unroll 30
  for (int k = 30; k > 0; k--) {
    coefficient *= k * (k + 1);
    slope = slope * s + value;
    value = value * s + coefficient;
  }
  return (Sloped){value, slope};
}

// Hankel's series for sqrt(2 pi t) exp(-t) I_1(t), and u times its derivative in u = 1 / t < 1/20.
ALWAYS_INLINE Sloped bessel_hankel_series(double u) {
  double coefficient = 1, power = 1, value = 1, slope = 0;
#pragma GCC unroll 15
  for (int k = 1; k <= 15; k++) {
    coefficient *= ((2. * k - 1) * (2 * k - 1) - 4) / (8 * k);
    power *= u;
    value += coefficient * power;
    slope += k * coefficient * power;
  }
  return (Sloped){value, slope};
}

// log(I_1(2 sqrt(s)) / sqrt(s)) within 1e-12, and its derivative. It is smooth, and 0 at s = 0.
ALWAYS_INLINE Sloped log_reduced_bessel_i1(double s) {
  const bool small = s <= 100;
  const double t = 2 * sqrt(small ? 100 : s), u = 1 / t;
  const Sloped near = bessel_power_series(small ? s : 0), far = bessel_hankel_series(u);
  const double sum = small ? near.value : far.value;
  const double ratio = (small ? near.slope : far.slope) / sum;
  return (Sloped){(small ? 0 : t) + log(sum * (small ? 1 : u * sqrt(M_2_PI * u))),
                  small ? ratio : 2 * u * (1 - u * (1.5 + ratio))};
}

#endif
