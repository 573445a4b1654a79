// The beta distribution.
// Its density is proportional to x^(a - 1) (1 - x)^(b - 1).
#include "runtime/dist/family.h"
#include "runtime/math/large_shapes.h"

enum { A, B };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], log1m_x = in[1], a = in[2], log_gamma_a = in[3], b = in[4],
               log_gamma_b = in[5];
  const Sloped total = log_gamma_sloped(a + b);
  partial[0] = a - 1;
  partial[1] = b - 1;
  partial[2] = log_x + total.slope;
  partial[3] = -1;
  partial[4] = log1m_x + total.slope;
  partial[5] = -1;
  const double value =
      (a - 1) * log_x + (b - 1) * log1m_x + total.value - log_gamma_a - log_gamma_b;
  return if_valid((a > 0) & (b > 0), if_supported(log_x + log1m_x > -INFINITY, value));
}
KERNEL(density, log_density, 6)

// With small shapes the mass gathers at 0 and 1, and the quantile leaps from one to the other where
// the lower tail is b / (a + b). This is the normal score there, to within 0.03 while
// |log(a / b)| < 6, and its slope in log(a / b).
ALWAYS_INLINE Sloped leap_score(double log_ratio) {
  const double bend = 0.065 * log_ratio * log_ratio, damping = 1 / sqrt(sqrt(1 + bend));
  const double square = damping * damping, scale = -0.6267 * damping;
  return (Sloped){scale * log_ratio, scale * (1 + bend / 2) * square * square};
}

// The logit of the quantile, from the normal score less the leap's, log a and log b. The leap then
// lies along the sides of the table's boxes, and only one axis must be cut finely to follow it.
static double exact_from_score(const double *point) {
  const double log_a = point[1], log_b = point[2], z = point[0] + leap_score(log_a - log_b).value;
  if (shapes_are_large(z, log_a, log_b))
    return log_a - log_b + large_shapes_quantile(z, log_a, log_b);
  return beta_logit_quantile(exp(log_a), exp(log_b), score_log_p(z), score_tail(z));
}

static const InterpolantSpec score_table = {
    exact_from_score, 3, {{-12, 12, 12, 6}, {-10, 22, 16, 2}, {-10, 22, 16, 2}}};

// 1 - X is beta(b, a), so only the half of the table with a <= b is read.
VECTORISED static void from_score(const Lanes *lanes) {
  enum { BATCH = 256 };
  const Lanes call = *lanes;
  for (size_t first = 0; first < call.count; first += BATCH) {
    const size_t count = call.count - first < BATCH ? call.count - first : BATCH;
    const double *z = call.in[0] + first, *log_a = call.in[1] + first, *log_b = call.in[2] + first;
    double *partial[] = {call.partial[0] + first, call.partial[1] + first, call.partial[2] + first};
    double *out = call.out + first, past_leap[BATCH], least[BATCH], most[BATCH], leap_slope[BATCH];
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
      const Sloped leap = leap_score(log_a[i] - log_b[i]);
      const bool swapped = log_a[i] > log_b[i];
      past_leap[i] = swapped ? leap.value - z[i] : z[i] - leap.value;
      least[i] = swapped ? log_b[i] : log_a[i];
      most[i] = swapped ? log_a[i] : log_b[i];
      leap_slope[i] = leap.slope;
    }
    interpolant_table_evaluate(call.table, count, (const double *[]){past_leap, least, most}, out,
                               partial);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
      const bool swapped = log_a[i] > log_b[i];
      const double by_least = partial[1][i], by_most = partial[2][i];
      const double by_leap = partial[0][i] * leap_slope[i];
      out[i] = swapped ? -out[i] : out[i];
      partial[1][i] = (swapped ? -by_most : by_least) - by_leap;
      partial[2][i] = (swapped ? -by_least : by_most) + by_leap;
    }
  }
}

static double log_cdf(double x, const double *p, Tail tail) {
  return log_incomplete_beta(p[A], p[B], log(x) - log1p(-x), tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return exp(-log1p_exp(-beta_logit_quantile(p[A], p[B], log_p, tail)));
}

static double draw(gsl_rng *rng, const double *p) {
  return draw_beta(rng, p[A], p[B]);
}

static double mean(const double *p) {
  return 1 / (1 + p[B] / p[A]);
}

GUARD(beta_distribution)

static const CheckValue checks[] = {
    {{2, 3}, 0.4, 0.5469646703818639},
    {{0.3, 0.6}, 0.95, -0.193457397659686},
    {{900, 4000}, 0.19, 3.609457527108573},
    {{0.2, 50}, 0.01, 2.448407287878014},
};

const Distribution beta_distribution = {
    .name = "beta",
    .parameter_count = 2,
    .parameters = {{.name = "a", .domain = DOMAIN_POSITIVE},
                   {.name = "b", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_UNIT,
    .density = {density,
                6,
                {{VARIATE, FORM_LOG},
                 {VARIATE, FORM_LOG1M},
                 {A, FORM_PLAIN},
                 {A, FORM_LOG_GAMMA},
                 {B, FORM_PLAIN},
                 {B, FORM_LOG_GAMMA}}},
    .from_score = {from_score, 3, {{VARIATE, FORM_PLAIN}, {A, FORM_LOG}, {B, FORM_LOG}}},
    .score_link = LINK_LOGIT,
    .score_table = &score_table,
    GUARDED_MEMBERS,
};
