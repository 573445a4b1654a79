// A law that gives 0 with probability p_zero, and otherwise follows a base law.
#ifndef TGM_DIST_EXTRA_ZEROS_H
#define TGM_DIST_EXTRA_ZEROS_H

#include "runtime/dist/family.h"

// For a count. The kernel's inputs are those of the base law, x first, then log p_zero and
// log(1 - p_zero). `base` and the first `count` partials are the base law's.
ALWAYS_INLINE double inflate(double base, size_t count, const double *in, double *partial) {
  const double extra = in[count] + (in[0] == 0 ? 0 : -INFINITY), ordinary = in[count + 1] + base;
  const bool mostly_extra = extra > ordinary;
  const double ratio = exp_of_negative(-fabs(extra - ordinary));
  const double share = (mostly_extra ? ratio : 1) / (1 + ratio);
#pragma GCC unroll 8
  for (size_t k = 0; k < count; k++)
    partial[k] *= share;
  partial[count] = (mostly_extra ? 1 : ratio) / (1 + ratio);
  partial[count + 1] = share;
  return if_valid(!isnan(extra), (mostly_extra ? extra : ordinary) + log1p(ratio));
}

// For a continuous base law. The kernel's inputs start with log x, log p_zero and log(1 - p_zero).
// `base` is the base law's log density, whose partials are dropped at x = 0.
ALWAYS_INLINE double hurdle(double base, size_t count, const double *in, double *partial) {
  const bool zero = in[0] == -INFINITY;
#pragma GCC unroll 8
  for (size_t k = 0; k < count; k++)
    partial[k] = zero ? 0 : partial[k];
  partial[1] = zero ? 1 : 0;
  partial[2] = zero ? 0 : 1;
  return if_valid(in[1] + in[2] < 0, zero ? in[1] : in[2] + base);
}

// From the base law's log P(X > x) or log P(X <= x), whichever `tail` names, at an x >= 0.
static inline double inflate_log_cdf(double p_zero, double base, Tail tail) {
  const double rest = log1p(-p_zero), upper = rest + as_tail(TAIL_UPPER, base, tail);
  if (tail == TAIL_UPPER || upper < -M_LN2) return as_tail(tail, upper, TAIL_UPPER);
  return log_add(log(p_zero), rest + base);
}

// The inverse of that, or NaN where the quantile is the atom at 0.
static inline double deflate_log_p(double p_zero, double log_p, Tail tail) {
  const double rest = log1p(-p_zero);
  if (tail == TAIL_UPPER) return log_p < rest ? log_p - rest : NAN;
  if (log_p <= log(p_zero)) return NAN;
  if (log_p < -M_LN2) return log_subtract(log_p, log(p_zero)) - rest;
  return log1m_exp(log1m_exp(log_p) - rest);
}

#endif
