// The inverse Gaussian distribution: the time a drifting Brownian motion takes to reach a level.
// Its variance is mean^3 / shape.
#include "runtime/dist/family.h"

enum { MEAN, SHAPE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], log_x = in[1], centre = in[2], shape = in[3], log_shape = in[4];
  const double gap = x / centre - 1, misfit = gap * gap / (2 * x);
  partial[0] = shape * (misfit - gap / centre) / x;
  partial[1] = -1.5;
  partial[2] = shape * gap / (centre * centre);
  partial[3] = -misfit;
  partial[4] = 0.5;
  return if_valid((centre > 0) & (centre < INFINITY),
                  (log_shape - 3 * log_x) / 2 - shape * misfit - LOG_SQRT_2PI);
}
KERNEL(density, log_density, 5)

// The log of Mills' ratio, Phi(-z) / phi(z).
static double log_mills(double z) {
  if (z < 30) return normal_log_cdf(-z) + z * z / 2 + LOG_SQRT_2PI;
  double tail = 0;
  for (int k = 8; k > 0; k--)
    tail = k / (z + tail);
  return -log(z + tail);
}

// With M for Mills' ratio, the tails are phi(a) (M(-a) + M(b)) and phi(a) (M(a) - M(b)).
static double log_cdf(double x, const double *p, Tail tail) {
  const double root = sqrt(p[SHAPE]) / sqrt(x), drift = root * (x / p[MEAN]);
  const double a = drift - root, b = drift + root;
  if (!(fabs(a) < 1e150)) return as_tail(tail, 0, x < p[MEAN] ? TAIL_UPPER : TAIL_LOWER);
  const double log_phi = normal_log_density(a);
  const double lower = log_add(normal_log_cdf(a), log_phi + log_mills(b));
  if (lower < -M_LN2) return as_tail(tail, lower, TAIL_LOWER);
  // Where a and b nearly meet, the difference of log M is its slope, z - 1 / M, times b - a.
  const double slope = drift < 1e4 ? drift - exp(-log_mills(drift)) : -1 / drift;
  const double drop = root < 1e-5 * (1 + drift) ? 2 * root * slope : log_mills(b) - log_mills(a);
  return as_tail(tail, normal_log_cdf(-a) + log1m_exp(drop), TAIL_UPPER);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return search_positive_quantile(log_cdf, log_p, p, tail, fmin(p[MEAN], p[SHAPE]));
}

// The log quantile at mean 1, from the normal score and the log shape. One step of Newton's method
// takes the root from the search's tolerance to full precision.
static double exact_from_score(const double *point) {
  const double p[] = {1, exp(point[1])}, log_p = score_log_p(point[0]);
  if (!(is_positive_log(log(p[SHAPE])) && isfinite(log_p))) return NAN;
  const Tail tail = score_tail(point[0]);
  const double x = quantile(log_p, p, tail), log_x = log(x), reached = log_cdf(x, p, tail);
  double unused[KERNEL_MAX_INPUTS];
  const double log_f = log_density((const double[]){x, log_x, 1, p[SHAPE], point[1]}, unused);
  const double step = tail_sign(tail) * (log_p - reached) * exp(reached - log_f - log_x);
  return fabs(step) < 1e-6 ? log_x + step : log_x;
}

static const InterpolantSpec score_table = {
    exact_from_score, 2, {{-12, 12, 12, 5}, {-8, 16, 12, 3}}};

// X / mean has mean 1, and its shape is shape / mean.
static void from_score(const Lanes *lanes) {
  const double *log_mean = lanes->in[1];
  double *log_ratio = lanes->partial[1];
  for (size_t i = 0; i < lanes->count; i++)
    log_ratio[i] = lanes->in[2][i] - log_mean[i];
  const double *const in[] = {lanes->in[0], log_ratio};
  interpolant_table_evaluate(lanes->table, lanes->count, in, lanes->out, lanes->partial);
  for (size_t i = 0; i < lanes->count; i++) {
    lanes->out[i] += log_mean[i];
    lanes->partial[2][i] = lanes->partial[1][i];
    lanes->partial[1][i] = 1 - lanes->partial[2][i];
  }
}

// Michael, Schucany and Haas (1976): a chi-squared variable has two roots, mean times or over this.
static double draw(gsl_rng *rng, const double *p) {
  const double z = random_normal(rng), w = p[MEAN] / p[SHAPE] * z * z / 2;
  const double ratio = 1 + w + sqrt(w) * sqrt(w + 2);
  return random_uniform(rng) * (1 + ratio) < 1 ? p[MEAN] * ratio : p[MEAN] / ratio;
}

static double mean(const double *p) {
  return p[MEAN];
}

GUARD(inv_gaussian_distribution)

static const CheckValue checks[] = {
    {{1, 2}, 0.6, -0.07279317394238071},
    {{30, 0.5}, 200, -9.253127062195589},
    {{2, 4000}, 2.05, 1.541570499559895},
};

const Distribution inv_gaussian_distribution = {
    .name = "inv_gaussian",
    .parameter_count = 2,
    .parameters = {{.name = "mean", .domain = DOMAIN_POSITIVE},
                   {.name = "shape", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density,
                5,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG},
                 {MEAN, FORM_PLAIN},
                 {SHAPE, FORM_PLAIN},
                 {SHAPE, FORM_LOG}}},
    .from_score = {from_score, 3, {{VARIATE, FORM_PLAIN}, {MEAN, FORM_LOG}, {SHAPE, FORM_LOG}}},
    .score_link = LINK_LOG,
    .score_table = &score_table,
    GUARDED_MEMBERS,
};
