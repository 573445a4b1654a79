// The noncentral t distribution: a normal over s, where k s^2 is chi-squared.
//
// With t = x sqrt(tau) and delta = mu sqrt(tau), the normal's score given s is z = t s - delta. The
// density and the CDF are averages over s, by the trapezium rule in u = log s.
#include "runtime/dist/family.h"

enum { MU, TAU, K };
enum { MOST_STEPS = 20000 }; // on each side

// The log of an average, and its derivatives, which hold for the density alone.
typedef struct Average {
  double value, of_t, of_delta, of_k;
} Average;

// Whether the normal's probability stays as it is from this s down to 0.
static bool has_levelled(double t, double delta, double s, Tail tail) {
  return fmin(tail_sign(tail) * (t * s - delta), -tail_sign(tail) * delta) > 9 ||
         fabs(t * s) * (1 + fabs(delta)) < 1e-16;
}

// Of the density of t or, given a tail, of its probability. The rule starts at the peak for the
// density, and goes each way until the terms are negligible, or are the geometric series of s^k.
// NaN if the steps run out first.
static Average average(double t, double delta, double k, const Tail *tail) {
  const double spread = hypot(sqrt(k), t), lean = t / spread * delta / 2;
  const double reach = hypot(lean, sqrt(k + 1));
  const double height = lean > 0 ? lean + reach : (k + 1) / (reach - lean); // spread times s
  const double peak = log(height / spread), step = 0.3 / sqrt(height * height + 2 * k + 2);
  Average sum = {.value = -INFINITY};
  for (int side = -1; side <= 1; side += 2)
    for (int i = side > 0; i < MOST_STEPS; i++) {
      const double u = peak + side * i * step, s = exp(u), z = t * s - delta, of_k = u - s * s / 2;
      const double term =
          k * of_k + (tail ? normal_log_cdf(tail_sign(*tail) * z) : u + normal_log_density(z));
      sum.value = log_add(sum.value, term);
      if (!(term > sum.value - 40)) break;
      const bool last = i + 1 == MOST_STEPS;
      if (tail && side < 0 && k * s * s < (last ? 1e-4 : 1e-16) &&
          has_levelled(t, delta, s, *tail)) {
        sum.value = log_add(sum.value, term - log(expm1(k * step)));
        break;
      }
      if (last && term > sum.value - 25) return (Average){NAN, NAN, NAN, NAN};
      const double share = exp(term - sum.value);
      sum.of_t += share * (-z * s - sum.of_t);
      sum.of_delta += share * (z - sum.of_delta);
      sum.of_k += share * (of_k - sum.of_k);
    }
  const Sloped of_half = log_gamma_sloped(k / 2);
  sum.value += log(2 * step) + k / 2 * log(k / 2) - of_half.value;
  sum.of_k += (log(k / 2) + 1 - of_half.slope) / 2;
  return sum;
}

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], mu = in[1], log_tau = in[2], k = in[3], root = exp(log_tau / 2);
  if (!(is_positive_log(log_tau) && domain_contains(DOMAIN_POSITIVE, k))) return NAN;
  const Average sum = average(x * root, mu * root, k, NULL);
  partial[0] = root * sum.of_t;
  partial[1] = root * sum.of_delta;
  partial[2] = (x * partial[0] + mu * partial[1] + 1) / 2;
  partial[3] = sum.of_k;
  return sum.value + log_tau / 2;
}
KERNEL(density, log_density, 4)

// Only the tail away from mu is summed, so that a probability near 1 keeps its precision.
static double log_cdf(double x, const double *p, Tail tail) {
  const double root = sqrt(p[TAU]);
  const Tail far = x < p[MU] ? TAIL_LOWER : TAIL_UPPER;
  if (isinf(x * root)) return as_tail(tail, -INFINITY, far);
  return as_tail(tail, average(x * root, p[MU] * root, p[K], &far).value, far);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_real_quantile(log_cdf, log_p, p, tail, p[MU], 1 / sqrt(p[TAU]));
}

static double draw(gsl_rng *rng, const double *p) {
  const double normal = p[MU] + random_normal(rng) / sqrt(p[TAU]);
  return normal * sqrt(p[K] / 2) * exp(-draw_log_gamma(rng, p[K] / 2) / 2);
}

static double mean(const double *p) {
  return p[K] > 1 ? p[MU] * sqrt(p[K] / 2) * exp(-log_rising((p[K] - 1) / 2, 0.5).value) : NAN;
}

GUARD(dnt_distribution)

static const CheckValue checks[] = {
    {{2, 3, 4}, 1, -1.565207274998744},
    {{-0.5, 0.2, 30}, -1, -1.75939533602475},
};

//: dnt: noncentral t: dnorm(mu, tau) over the root of a chi-squared(k) / k.
//> z ~ dnt(2, 3, 4)
const Distribution dnt_distribution = {
    .name = "dnt",
    .parameter_count = 3,
    .parameters = {{.name = "mu", .domain = DOMAIN_REAL},
                   {.name = "tau", .domain = DOMAIN_POSITIVE},
                   {.name = "k", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_REAL,
    .density = {density,
                4,
                {{VARIATE, FORM_PLAIN}, {MU, FORM_PLAIN}, {TAU, FORM_LOG}, {K, FORM_PLAIN}}},
    GUARDED_MEMBERS,
};
