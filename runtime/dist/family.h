// What the file of one univariate distribution is written with.
//
// The file defines static functions log_cdf, quantile, draw and mean, and GUARD wraps them. So they
// meet only valid parameters, an x from the support's lower end up to but not at its upper end
// (whole, if it is discrete), and a probability strictly between 0 and 1.
#ifndef TGM_DIST_FAMILY_H
#define TGM_DIST_FAMILY_H

#include "runtime/base/random.h"
#include "runtime/dist/distribution.h"
#include "runtime/dist/variates.h"

typedef double (*TailFunction)(double argument, const double *parameters, Tail tail);

double guard_log_cdf(const Distribution *self, TailFunction log_cdf, double x,
                     const double *parameters, Tail tail);
double guard_quantile(const Distribution *self, TailFunction quantile, double log_p,
                      const double *parameters, Tail tail);
// A draw that rounded onto an open end of the support is moved just inside.
double guard_draw(const Distribution *self, double x);

#define GUARD(self)                                                                                \
  extern const Distribution self;                                                                  \
  static double guarded_log_cdf(double x, const double *parameters, Tail tail) {                   \
    return guard_log_cdf(&(self), log_cdf, x, parameters, tail);                                   \
  }                                                                                                \
  static double guarded_quantile(double log_p, const double *parameters, Tail tail) {              \
    return guard_quantile(&(self), quantile, log_p, parameters, tail);                             \
  }                                                                                                \
  static double guarded_draw(gsl_rng *rng, const double *parameters) {                             \
    if (!distribution_accepts(&(self), parameters)) return NAN;                                    \
    return guard_draw(&(self), draw(rng, parameters));                                             \
  }                                                                                                \
  static double guarded_mean(const double *parameters) {                                           \
    return distribution_accepts(&(self), parameters) ? mean(parameters) : NAN;                     \
  }

// The members of a Distribution that come from GUARD, and from an array named `checks`.
#define GUARDED_MEMBERS                                                                            \
  .log_cdf = guarded_log_cdf, .quantile = guarded_quantile, .draw = guarded_draw,                  \
  .mean = guarded_mean, .checks = checks, .check_count = COUNT_OF(checks)

// The last parameter of a catch: the area swept, or the time spent.
#define EFFORT_PARAMETER                                                                           \
  { .name = "effort", .domain = DOMAIN_POSITIVE, .optional = true, .fallback = 1 }

// Quantiles found from the CDF, starting at `guess`: of a count, of a law on x >= 0, and of one on
// the whole line, whose spread is about `width`.
double search_count_quantile(TailFunction log_cdf, double log_p, const double *parameters,
                             Tail tail, double guess);
double search_positive_quantile(TailFunction log_cdf, double log_p, const double *parameters,
                                Tail tail, double guess);
double search_real_quantile(TailFunction log_cdf, double log_p, const double *parameters, Tail tail,
                            double guess, double width);

// Given the log probability of the tail `have`, that of the tail `want`.
static inline double as_tail(Tail want, double log_p, Tail have) {
  return want == have ? log_p : log1m_exp(log_p);
}

// For a law symmetric about 0, the upper tail at x is the lower tail at -x.
static inline double tail_sign(Tail tail) {
  return tail == TAIL_LOWER ? 1 : -1;
}

// The tail that a normal score lies in, and its log probability.
static inline Tail score_tail(double z) {
  return z < 0 ? TAIL_LOWER : TAIL_UPPER;
}

static inline double score_log_p(double z) {
  return normal_log_cdf(-fabs(z));
}

// Kernels join conditions with & and not &&, whose branches would stop them vectorising.
ALWAYS_INLINE bool is_count(double x) {
  return (x >= 0) & (x == floor(x));
}

// Whether the number with this log is above 0 and finite.
ALWAYS_INLINE bool is_positive_log(double log_x) {
  return fabs(log_x) < INFINITY;
}

ALWAYS_INLINE double if_valid(bool valid, double value) {
  return value + (valid ? 0 : NAN);
}

ALWAYS_INLINE double if_supported(bool supported, double log_density) {
  return log_density + (supported ? 0 : -INFINITY);
}

#endif
