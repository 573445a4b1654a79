// No eigenvalue is needed: sum g is the trace of the covariance, and sum log(1 + m (g - 1)) is
// log det((1 - m) Q + m I) - log det Q on Q's range. Twenty sparse factorisations give a Chebyshev
// series for log(d / m), and the density and the CDF are both exact for that series.
#include "runtime/dist/pc_mix.h"

#include "runtime/dist/family.h"
#include "runtime/math/chebyshev.h"
#include "runtime/math/cholesky.h"
#include "runtime/math/root.h"
#include "runtime/math/vector.h"

// The series are in v = log((m + below) / (1 + above - m)). d is singular at each m = 1 / (1 - g),
// and all of those lie beyond -below and 1 + above, so at a distance pi from the real axis of v.
typedef struct Distance {
  double below, above, centre, half_width; // the last two of v
  Chebyshev series;                        // of log(d / m), and of its slope
  double log_at_one;
} Distance;

typedef struct MixLaw {
  TabulatedLaw tabulated; // first, so that its address is this one's
  Distance distance;
  double decay; // the rate times d(1)
} MixLaw;

enum { NODES = CHEBYSHEV_MAX_NODES, POWER_STEPS = 10, HALVINGS = 100, MEAN_STEPS = 2000 };

static double stretched(const Distance *distance, double m) {
  return log((m + distance->below) / (1 + distance->above - m));
}

// The greatest g, roughly, by the power method.
static double greatest_variance(Arena *arena, Cholesky *factor, size_t size) {
  double *x = NEW(arena, double, size), length = 1;
  for (size_t i = 0; i < size; i++)
    x[i] = sin((double)i * (double)i + 1);
  for (size_t step = 0; step < POWER_STEPS; step++) {
    for (size_t i = 0; i < size; i++)
      x[i] /= length;
    cholesky_solve(factor, x, x);
    length = sqrt(vector_dot(size, x, x));
  }
  return length;
}

// Fills in log(d / m) at the nodes, of which the last is just short of m = 0, where it is 0 / 0.
static bool tabulate(Arena *arena, const Sparse *q, const Sparse *null_space, Distance *distance) {
  const size_t size = q->pattern.rows, entries = pattern_entries(&q->pattern);
  const CholeskyPlan *plan = cholesky_analyse(arena, &q->pattern, null_space, NULL);
  Cholesky *factor = cholesky_new(arena, plan);
  if (!cholesky_factor(factor, q->value)) return false;
  const double log_det = cholesky_log_det(factor);
  double *values = NEW(arena, double, entries), excess = -(double)cholesky_rank(plan), largest = 0;
  Index *diagonal = NEW(arena, Index, size);
  cholesky_selected_inverse(factor, values);
  for (size_t i = 0; i < size; i++) {
    diagonal[i] = pattern_find(&q->pattern, i, i);
    excess += values[diagonal[i]];
    largest = fmax(largest, q->value[diagonal[i]]);
  }
  distance->below = 0.5 / greatest_variance(arena, factor, size);
  distance->above = 0.5 / largest; // no g is less, by Gershgorin's theorem
  const double from = stretched(distance, distance->below / 50), to = stretched(distance, 1);
  distance->centre = (to + from) / 2, distance->half_width = (to - from) / 2;
  for (size_t j = 0; j < NODES; j++) {
    const double odds = exp(distance->centre + distance->half_width * chebyshev_node(j, NODES));
    const double m = fmin(1, (odds * (1 + distance->above) - distance->below) / (1 + odds));
    for (size_t e = 0; e < entries; e++)
      values[e] = (1 - m) * q->value[e];
    for (size_t i = 0; i < size; i++)
      values[diagonal[i]] += m;
    if (!cholesky_factor(factor, values)) return false;
    const double square = m * excess - (cholesky_log_det(factor) - log_det);
    if (!(square > 0)) return false;
    distance->series.coefficient[2 * j] = log(square) / 2 - log(m);
  }
  return true;
}

// The slope of a series is a shorter one, so its values at the nodes give it exactly.
static void fit_series(Distance *distance) {
  double *both = distance->series.coefficient, copy[2 * NODES];
  distance->log_at_one = both[0];
  Chebyshev alone = {2, NODES, copy};
  vector_copy(COUNT_OF(copy), both, copy);
  chebyshev_fit(&alone);
  for (size_t j = 0; j < NODES; j++)
    both[2 * j + 1] = chebyshev_slope(&alone, chebyshev_node(j, NODES), (const double[]){1, 0});
  chebyshev_fit(&distance->series);
}

// s(m) = d(m) / d(1) = m exp(p(m)), and the derivatives of p.
typedef struct Share {
  double s, p, slope, curvature;
} Share;

static Share share_at(const Distance *distance, double m) {
  const double x = (stretched(distance, m) - distance->centre) / distance->half_width;
  const double near = 1 / (m + distance->below), far = 1 / (1 + distance->above - m);
  const double dx = (near + far) / distance->half_width;
  double at[2];
  chebyshev_values(&distance->series, x, at);
  const double p = at[0] - distance->log_at_one;
  const double bend = chebyshev_slope(&distance->series, x, (const double[]){0, 1});
  return (Share){fmin(1, m * exp(p)), p, at[1] * dx, dx * (bend * dx + at[1] * (far - near))};
}

// The log of the integral of exp(-decay t) from 0 to s.
static double log_integral(double decay, double s) {
  const double z = fabs(decay) * s;
  return log(s) + (z > 0 ? log(-expm1(-z) / z) : 0) + (decay < 0 ? z : 0);
}

static double log_tail(double decay, double s, Tail tail) {
  if (tail == TAIL_UPPER) decay = -decay, s = 1 - s;
  return fmin(0, log_integral(decay, s) - log_integral(decay, 1));
}

static void density(const Lanes *lanes) {
  const MixLaw *law = (const MixLaw *)lanes->distribution->tabulated;
  for (size_t i = 0; i < lanes->count; i++) {
    const double m = lanes->in[0][i];
    const bool inside = m >= 0 && m <= 1;
    const Share at = share_at(&law->distance, inside ? m : 0);
    const double rise = inside ? 1 + m * at.slope : 1; // ds / dm = rise exp(p)
    lanes->out[i] =
        if_supported(inside, at.p + log(rise) - law->decay * at.s - log_integral(law->decay, 1));
    lanes->partial[0][i] =
        at.slope + (at.slope + m * at.curvature) / rise - law->decay * rise * exp(at.p);
  }
}

static double log_cdf(const TabulatedLaw *self, double m, Tail tail) {
  const MixLaw *law = (const MixLaw *)self;
  if (isnan(m)) return NAN;
  return log_tail(law->decay, m <= 0 ? 0 : m >= 1 ? 1 : share_at(&law->distance, m).s, tail);
}

typedef struct MixQuantile {
  const TabulatedLaw *law;
  double log_p;
  Tail tail;
} MixQuantile;

static Residual overshoot(double logit, const void *context) {
  const MixQuantile *wanted = context;
  const double log_p = log_cdf(wanted->law, exp(-log1p_exp(-logit)), wanted->tail);
  return (Residual){tail_sign(wanted->tail) * (log_p - wanted->log_p), NAN};
}

// In the smaller tail, starting from the uniform's.
static double quantile(const TabulatedLaw *self, double log_p, Tail tail) {
  if (!(log_p <= 0)) return NAN;
  const Tail smaller = log_p < -M_LN2 ? tail : other_tail(tail);
  const MixQuantile wanted = {self, as_tail(smaller, log_p, tail), smaller};
  const double start = tail_sign(smaller) * (wanted.log_p - log1m_exp(wanted.log_p));
  return exp(-log1p_exp(-find_root(&(RootProblem){overshoot, &wanted, 1e-9, 1e-9}, start)));
}

// The CDF at s rises with the decay. By bisection in asinh(decay).
static double decay_for(double s, double alpha) {
  double low = -700, high = 700;
  for (size_t step = 0; step < HALVINGS; step++) {
    const double middle = (low + high) / 2;
    *(log_tail(sinh(middle), s, TAIL_LOWER) < log(alpha) ? &low : &high) = middle;
  }
  return sinh(low);
}

MixPrior pc_mix_new(Arena *arena, const Sparse *precision, const Sparse *null_space, double u,
                    double alpha) {
  MixLaw *law = NEW(arena, MixLaw, 1);
  law->distance.series = (Chebyshev){2, NODES, NEW(arena, double, 2 * (size_t)NODES)};
  Arena *scratch = arena_child(arena);
  const bool tabulated = tabulate(scratch, precision, null_space, &law->distance);
  arena_free(scratch);
  if (!tabulated) return (MixPrior){0};
  fit_series(&law->distance);
  const double share = share_at(&law->distance, u).s, at_one = exp(law->distance.log_at_one);
  law->decay = decay_for(share, alpha);
  law->tabulated = (TabulatedLaw){log_cdf, quantile, 0};
  for (size_t step = 0; step < MEAN_STEPS; step++)
    law->tabulated.mean +=
        exp(log_cdf(&law->tabulated, ((double)step + 0.5) / MEAN_STEPS, TAIL_UPPER)) / MEAN_STEPS;
  const Distribution distribution = {.name = "pc_mix",
                                     .support = DOMAIN_UNIT,
                                     .density = {density, 1, {{VARIATE, FORM_PLAIN}}},
                                     .tabulated = &law->tabulated};
  return (MixPrior){COPY(arena, Distribution, &distribution, 1), law->decay / at_one,
                    share * at_one, at_one};
}
