// log P(X <= k) for a small k, as of counts that are published as "under 5". The Poisson, binomial
// and negative binomial all follow Panjer's recursion, p(j) = p(j - 1) (a + b / j), so this is log
// p(0) plus the log of a short sum of products.
#ifndef TGM_IME_DIST_PANJER_H
#define TGM_IME_DIST_PANJER_H

#include "runtime/dist/family.h"

enum { PANJER_LONGEST = 24, PANJER_BLOCK = 64 };

// A number, with its partials in the distribution's one or two parameters.
typedef struct Dual2 {
  double value, first, second;
} Dual2;

typedef struct Panjer {
  Dual2 log_p0, a, b; // log_p0 is NaN for invalid parameters
} Panjer;

// The body of a Distribution's `log_mass`. `recursion` must be ALWAYS_INLINE.
ALWAYS_INLINE void panjer_log_mass(const Lanes *lanes, bool has_second,
                                   Panjer (*recursion)(double first, double second)) {
  const Lanes call = *lanes;
  for (size_t start = 0; start < call.count; start += PANJER_BLOCK) {
    const size_t n = call.count - start < PANJER_BLOCK ? call.count - start : PANJER_BLOCK;
    const double *lower = call.in[0] + start, *upper = call.in[1] + start;
    const double *first = call.in[2] + start, *second = has_second ? call.in[3] + start : first;
    // p(j) / p(0) and the sum of those so far, each with its partials in a and b.
    double a[PANJER_BLOCK], b[PANJER_BLOCK], term[3][PANJER_BLOCK], sum[3][PANJER_BLOCK];
    int longest = 0;
#pragma omp simd reduction(max : longest)
    for (size_t i = 0; i < n; i++) {
      const Panjer own = recursion(first[i], second[i]);
      a[i] = own.a.value, b[i] = own.b.value;
      term[0][i] = sum[0][i] = 1;
      term[1][i] = term[2][i] = sum[1][i] = sum[2][i] = 0;
      const int steps = (int)(((upper[i] >= 0) & (upper[i] <= PANJER_LONGEST)) ? upper[i] : 0);
      longest = steps > longest ? steps : longest;
    }
    for (int j = 1; j <= longest; j++) {
      const double over_j = 1.0 / j;
#pragma omp simd
      for (size_t i = 0; i < n; i++) {
        const double ratio = a[i] + b[i] * over_j, within = j <= upper[i] ? 1 : 0;
        sum[1][i] += term[1][i] = within * (term[1][i] * ratio + term[0][i]);
        sum[2][i] += term[2][i] = within * (term[2][i] * ratio + term[0][i] * over_j);
        sum[0][i] += term[0][i] = within * term[0][i] * ratio;
      }
    }
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
      const Panjer own = recursion(first[i], second[i]);
      const bool applies = (lower[i] <= 0) & (upper[i] >= 0) & (upper[i] <= PANJER_LONGEST);
      const double of_a = sum[1][i] / sum[0][i], of_b = sum[2][i] / sum[0][i];
      call.out[start + i] = if_valid(applies, own.log_p0.value + log(sum[0][i]));
      call.partial[0][start + i] = call.partial[1][start + i] = 0;
      call.partial[2][start + i] = own.log_p0.first + of_a * own.a.first + of_b * own.b.first;
      if (has_second)
        call.partial[3][start + i] = own.log_p0.second + of_a * own.a.second + of_b * own.b.second;
    }
  }
}

#endif
