// The regularised incomplete gamma and beta functions and their inverses. Probabilities and
// arguments are both kept as logs, since either may underflow. Bad shapes give NaN.
#ifndef TGM_MATH_INCOMPLETE_H
#define TGM_MATH_INCOMPLETE_H

#include "runtime/math/root.h"
#include "runtime/math/special.h"

typedef enum Tail { TAIL_LOWER, TAIL_UPPER } Tail;

static inline Tail other_tail(Tail tail) {
  return tail == TAIL_LOWER ? TAIL_UPPER : TAIL_LOWER;
}

// log P(X <= x), or log P(X > x), for X ~ gamma(shape, 1). log_x is read where x is tiny.
double log_incomplete_gamma(double shape, double x, double log_x, Tail tail);
double gamma_log_quantile(double shape, double log_p, Tail tail);

// The same for X ~ beta(a, b), in terms of logit(x).
double log_incomplete_beta(double a, double b, double logit_x, Tail tail);
double beta_logit_quantile(double a, double b, double log_p, Tail tail);

// Halley's step towards log_tail(u) = log_p, from the log density of u and its derivative.
static inline Residual tail_residual(double log_tail, double log_p, Tail tail, Sloped log_density) {
  const double sign = tail == TAIL_LOWER ? 1 : -1;
  const double value = sign * (log_tail - log_p), slope = exp(log_density.value - log_tail);
  const double newton = -value / slope, bend = newton * (log_density.slope - sign * slope) / 2;
  return (Residual){value, fabs(bend) < 0.5 ? newton / (1 + bend) : newton};
}

// Solves for a tail_residual. Its last step cubes the error, so the tolerances can be wide.
static inline double solve_tail(Residual (*residual)(double u, const void *context),
                                const void *context, double log_p, double start) {
  return find_root(&(RootProblem){residual, context, 1e-5 - 1e-14 * log_p, 1e-5}, start);
}

#endif
