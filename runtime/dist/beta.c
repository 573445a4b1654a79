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

// The logit of the quantile, from the normal score, log a and log b.
static double exact_from_score(const double *point) {
  if (shapes_are_large(point[0], point[1], point[2]))
    return point[1] - point[2] + large_shapes_quantile(point[0], point[1], point[2]);
  return beta_logit_quantile(exp(point[1]), exp(point[2]), score_log_p(point[0]),
                             score_tail(point[0]));
}

static const InterpolantSpec score_table = {
    exact_from_score, 3, {{-8, 8, 8, 5}, {-10, 22, 16, 3}, {-10, 22, 16, 3}}};

static void from_score(const Lanes *lanes) {
  interpolant_table_evaluate(lanes->table, lanes->count, lanes->in, lanes->out, lanes->partial);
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
