// The incomplete beta function and its inverse on the logit scale. R's own prints warnings and
// underflows in the far tails, and cannot be given an x that rounds to 0 or 1.
#include "runtime/math/incomplete.h"

enum { MAX_TERMS = 5000 };

// With both shapes above this, the saddlepoint approximation is good to about 1e-11.
static const double large_shape = 1e7;

typedef struct Shapes {
  double a, b, log_beta;
} Shapes;

typedef struct Point {
  double x, y, log_x, log_y; // y = 1 - x
} Point;

static Point point_at(double logit_x) {
  const double odds = exp(-fabs(logit_x)), most = 1 / (1 + odds), log_most = -log1p(odds);
  if (logit_x > 0) return (Point){most, odds * most, log_most, log_most - logit_x};
  return (Point){odds * most, most, log_most + logit_x, log_most};
}

// a log(p / x) + b log((1 - p) / y), where p = a / (a + b).
static double deviance(double a, double b, Point at) {
  const double gap = a * at.y - b * at.x;
  const double of_a = gap < a / 2 ? a * log1p_minus(-gap / a) : a * (at.log_x + log1p(b / a)) + gap;
  const double of_b = -gap < b / 2 ? b * log1p_minus(gap / b) : b * (at.log_y + log1p(a / b)) - gap;
  return -of_a - of_b;
}

// log(x^a y^b / B(a, b)), which is the log density of logit(X).
static double log_density(Shapes shapes, Point at) {
  const double a = shapes.a, b = shapes.b;
  if (fmin(a, b) < 100) return a * at.log_x + b * at.log_y - shapes.log_beta;
  return log(a / (1 + a / b)) / 2 - LOG_SQRT_2PI - deviance(a, b, at) +
         stirling_remainder(a + b).value - stirling_remainder(a).value -
         stirling_remainder(b).value;
}

// Barndorff-Nielsen's r*, the normal score of x.
static double saddlepoint_score(double a, double b, Point at) {
  const double spread = sqrt(1 / a + 1 / b), linear = (b * at.x - a * at.y) * spread;
  const double root = copysign(sqrt(2 * deviance(a, b, at)), linear);
  if (fabs(root) < 1e-4) return root + (1 / a - 1 / b) / (3 * spread);
  return isinf(root) ? root : root + log(linear / root) / root;
}

// log(a B(a, b)) for a < 1, keeping its relative precision as a nears 0.
static double log_scaled_beta(Shapes shapes) {
  const double a = shapes.a;
  if (a > 0.01) return log(a) + shapes.log_beta;
  double b = shapes.b, excess = 0; // the product of the (1 + a / b), less 1
  while (b < STIRLING_FROM) {
    excess += (1 + excess) * a / b;
    b++;
  }
  const double rest = a < 1e-5 ? a * stirling_remainder(b + a / 2).slope
                               : stirling_remainder(b + a).value - stirling_remainder(b).value;
  return log_gamma1p(a) + log1p(excess) - (b - 0.5) * log1p(a / b) - a * (log(a + b) - 1) - rest;
}

// I_x(a, b) = x^a / (a B) (1 + a sum (1 - b)_n x^n / (n! (a + n))). For a < 1 this is precise
// enough to give the other tail too.
static double log_lower_by_series(Shapes shapes, Point at) {
  double term = 1, sum = 0;
  for (int n = 1; n < MAX_TERMS && fabs(term) > 1e-17; n++) {
    term *= (n - shapes.b) * at.x / n;
    sum += term / (shapes.a + n);
  }
  return shapes.a * at.log_x - log_scaled_beta(shapes) + log1p(shapes.a * sum);
}

// The continued fraction of DiDonato and Morris (1992), evaluated forwards.
static double log_lower_by_fraction(Shapes shapes, Point at) {
  const double a = shapes.a, b = shapes.b, gap = a * at.y - b * at.x + 1;
  double value = gap * (a / (a + 1)), upper = value, lower = 0;
  for (int m = 1; m < MAX_TERMS; m++) {
    const double inverse = 1 / (a + 2 * m - 1), shared = (b - m) * at.x * inverse * m;
    const double top = shared * (a + m - 1) * ((a + b + m - 1) * at.x * inverse);
    const double bottom = m + shared + (a + m) / (a + 2 * m + 1) * (gap + m * (1 + at.y));
    lower = 1 / (bottom + top * lower);
    upper = bottom + top / upper;
    value *= upper * lower;
    if (!(fabs(upper * lower - 1) > 1e-15)) break;
  }
  return log_density(shapes, at) - log(value);
}

static double log_tail(Shapes shapes, Point at, Tail tail) {
  if (fmin(shapes.a, shapes.b) > large_shape) {
    const double score = saddlepoint_score(shapes.a, shapes.b, at);
    return normal_log_cdf(tail == TAIL_LOWER ? score : -score);
  }
  if ((shapes.b + 1) * at.x > (shapes.a + 1) * at.y) { // both expansions want x below the mean
    shapes = (Shapes){shapes.b, shapes.a, shapes.log_beta};
    at = (Point){at.y, at.x, at.log_y, at.log_x};
    tail = other_tail(tail);
  }
  const double lower =
      shapes.a < 1 ? log_lower_by_series(shapes, at) : log_lower_by_fraction(shapes, at);
  if (tail == TAIL_UPPER) return log1m_exp(lower);
  return lower > 0 ? 0 : lower;
}

static bool are_shapes(double a, double b) {
  return a > 0 && b > 0 && a + b < INFINITY;
}

double log_incomplete_beta(double a, double b, double logit_x, Tail tail) {
  if (!are_shapes(a, b) || isnan(logit_x)) return NAN;
  if (isinf(logit_x)) return (logit_x < 0) == (tail == TAIL_LOWER) ? -INFINITY : 0;
  return log_tail((Shapes){a, b, log_beta(a, b)}, point_at(logit_x), tail);
}

typedef struct Target {
  Shapes shapes;
  double log_p; // of the lower tail
} Target;

static Residual residual(double logit_x, const void *context) {
  const Target *target = context;
  const Shapes shapes = target->shapes;
  const Point at = point_at(logit_x);
  return tail_residual(log_tail(shapes, at, TAIL_LOWER), target->log_p, TAIL_LOWER,
                       (Sloped){log_density(shapes, at), shapes.a * at.y - shapes.b * at.x});
}

// The logit's exponential tails bound its quantile; between them it is roughly normal.
static double first_guess(const Target *target) {
  const double a = target->shapes.a, b = target->shapes.b, log_b = target->shapes.log_beta;
  const double least = (target->log_p + log(a) + log_b) / a;
  const double most = -(log1m_exp(target->log_p) + log(b) + log_b) / b;
  if (least < log1p(a) - log1p(b) - 1 && least < -1) return least;
  if (most > log1p(a) - log1p(b) + 1 && most > 1) return most;
  const double z = normal_log_quantile(target->log_p), skew = (1 / b - 1 / a) * (z * z + 2) / 6;
  return fmin(most, fmax(least, log(a) - log(b) + z * sqrt(1 / a + 1 / b) + skew));
}

double beta_logit_quantile(double a, double b, double log_p, Tail tail) {
  if (!are_shapes(a, b) || !(log_p <= 0)) return NAN;
  if (log_p > -M_LN2) {
    log_p = log1m_exp(log_p);
    tail = other_tail(tail);
  }
  if (log_p == -INFINITY) return tail == TAIL_LOWER ? -INFINITY : INFINITY;
  const bool lower = tail == TAIL_LOWER; // 1 - X is beta(b, a)
  const Target target = {{lower ? a : b, lower ? b : a, log_beta(a, b)}, log_p};
  return (lower ? 1 : -1) * solve_tail(residual, &target, log_p, first_guess(&target));
}
