// The noncentral t distribution: a normal over s, where k s^2 is chi-squared.
#include "runtime/dist/family.h"
#include "runtime/dist/rare.h"

enum { MU, TAU, K };
enum { MOST_STEPS = 20000 };

// Over s, of the normal's density or, given a tail, of its probability. The trapezium rule in log s
// starts at the peak for the density, and goes each way until the terms are negligible.
static double log_average(double x, const double *p, const Tail *tail) {
  const double k = p[K], t = x * sqrt(p[TAU]), delta = p[MU] * sqrt(p[TAU]), a = k + t * t;
  const double peak = (t * delta + sqrt(t * t * delta * delta + 4 * a * (k + 1))) / (2 * a);
  const double step = 0.3 / sqrt(a * peak * peak + 2 * k + 2);
  double total = -INFINITY;
  for (int side = -1; side <= 1; side += 2)
    for (int i = side > 0; i < MOST_STEPS; i++) {
      const double u = log(peak) + side * i * step, s = exp(u), z = t * s - delta;
      const double term = k * (u - s * s / 2) + (tail ? normal_log_cdf(tail_sign(*tail) * z)
                                                      : u - z * z / 2 - LOG_SQRT_2PI);
      total = log_add(total, term);
      if (!(term > total - 40)) break;
    }
  return total + log(2 * step) + k / 2 * log(k / 2) - log_gamma(k / 2);
}

static double log_density(double x, const double *p) {
  return log_average(x, p, NULL) + log(p[TAU]) / 2;
}

static double log_cdf(double x, const double *p, Tail tail) {
  return log_average(x, p, &tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  double low = -40, high = 40; // of asinh(x sqrt(tau))
  for (int halvings = 0; halvings < 56; halvings++) {
    const double middle = (low + high) / 2;
    const double excess = tail_sign(tail) * (log_cdf(sinh(middle) / sqrt(p[TAU]), p, tail) - log_p);
    *(excess < 0 ? &low : &high) = middle;
  }
  return sinh(high) / sqrt(p[TAU]);
}

static double draw(gsl_rng *rng, const double *p) {
  const double normal = p[MU] + random_normal(rng) / sqrt(p[TAU]);
  return normal * sqrt(p[K] / 2) * exp(-draw_log_gamma(rng, p[K] / 2) / 2);
}

static double mean(const double *p) {
  return p[K] > 1 ? p[MU] * sqrt(p[K] / 2) * exp(log_gamma((p[K] - 1) / 2) - log_gamma(p[K] / 2))
                  : NAN;
}

GUARD(dnt_distribution)
RARE_DENSITY(dnt_distribution)

static const CheckValue checks[] = {{{2, 3, 4}, 1, -1.5652072749984383}};

//: dnt: noncentral t: dnorm(mu, tau) over the root of a chi-squared(k) / k.
//> z ~ dnt(2, 3, 4)
const Distribution dnt_distribution = {
    .name = "dnt",
    .summary = "noncentral t: dnorm(mu, tau) over the root of a chi-squared(k) / k",
    .parameter_count = 3,
    .parameters = {{.name = "mu", .domain = DOMAIN_REAL},
                   {.name = "tau", .domain = DOMAIN_POSITIVE},
                   {.name = "k", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_REAL,
    .density = {density, 4, RARE_INPUTS},
    GUARDED_MEMBERS,
};
