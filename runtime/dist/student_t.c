// Student's t distribution. For a standard T, df / (df + T^2) is beta(df / 2, 1 / 2).
#include "runtime/dist/family.h"

enum { DF, LOCATION, SCALE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double z = in[0], df = in[1], log_df = in[2], log_scale = in[3];
  const Sloped rising = log_rising(df / 2, 0.5);
  const double log_spread = log1p(z * z / df), pull = (df + 1) * z / (df + z * z);
  partial[0] = -pull;
  partial[1] = (rising.slope - log_spread + pull * z / df) / 2;
  partial[2] = -0.5;
  partial[3] = -1;
  return rising.value - (log_df + LOG_PI + (df + 1) * log_spread) / 2 - log_scale;
}
KERNEL(density, log_density, 4)

// The log of the t > 0 with log P(T > t) = log_p.
static double log_upper_quantile(double df, double log_p) {
  return (log(df) - beta_logit_quantile(df / 2, 0.5, fmin(log_p + M_LN2, 0), TAIL_LOWER)) / 2;
}

// asinh of the standard quantile, from the normal score and log df. It grows only as z^2.
static double exact_from_score(const double *point) {
  const double log_t = log_upper_quantile(exp(point[1]), score_log_p(point[0]));
  return copysign(log_t > 20 ? log_t + M_LN2 : asinh(exp(log_t)), point[0]);
}

static const InterpolantSpec score_table = {
    exact_from_score, 2, {{-12, 12, 12, 5}, {-4, 16, 10, 3}}};

VECTORISED static void from_score(const Lanes *lanes) {
  const Lanes call = *lanes;
  interpolant_table_evaluate(call.table, call.count, call.in, call.out, call.partial);
#pragma omp simd
  for (size_t i = 0; i < call.count; i++) {
    const double growth = exp(call.out[i]), location = call.in[2][i], scale = call.in[3][i];
    const double standard = (growth - 1 / growth) / 2, slope = scale * (growth + 1 / growth) / 2;
    call.out[i] = if_valid(scale > 0, location + scale * standard);
    call.partial[0][i] *= slope;
    call.partial[1][i] *= slope;
    call.partial[2][i] = 1;
    call.partial[3][i] = standard;
  }
}

static double log_cdf(double x, const double *p, Tail tail) {
  const double t = tail_sign(tail) * (x - p[LOCATION]) / p[SCALE];
  const double beyond =
      log_incomplete_beta(p[DF] / 2, 0.5, log(p[DF]) - 2 * log(fabs(t)), TAIL_LOWER) - M_LN2;
  return t < 0 ? beyond : log1m_exp(beyond);
}

static double quantile(double log_p, const double *p, Tail tail) {
  const double t = log_p < -M_LN2 ? -exp(log_upper_quantile(p[DF], log_p))
                                  : exp(log_upper_quantile(p[DF], log1m_exp(log_p)));
  return p[LOCATION] + p[SCALE] * tail_sign(tail) * t;
}

static double draw(gsl_rng *rng, const double *p) {
  const double spread = exp((log(p[DF] / 2) - draw_log_gamma(rng, p[DF] / 2)) / 2);
  return p[LOCATION] + p[SCALE] * spread * random_normal(rng);
}

static double mean(const double *p) {
  return p[DF] > 1 ? p[LOCATION] : NAN;
}

GUARD(student_t_distribution)

static const CheckValue checks[] = {
    {{4, 0, 1}, 1.3, -1.861868970557599},
    {{0.8, 2, 0.5}, -30, -8.184942074990986},
    {{2500, -1, 3}, 7, -5.569579359397814},
};

const Distribution student_t_distribution = {
    .name = "student_t",
    .parameter_count = 3,
    .parameters = {{.name = "df", .domain = DOMAIN_POSITIVE},
                   {.name = "location",
                    .domain = DOMAIN_REAL,
                    .role = ROLE_LOCATION,
                    .optional = true,
                    .fallback = 0},
                   {.name = "scale",
                    .domain = DOMAIN_POSITIVE,
                    .role = ROLE_SCALE,
                    .optional = true,
                    .fallback = 1}},
    .support = DOMAIN_REAL,
    .density = {density,
                4,
                {{VARIATE, FORM_STANDARD}, {DF, FORM_PLAIN}, {DF, FORM_LOG}, {SCALE, FORM_LOG}}},
    .from_score =
        {from_score,
         4,
         {{VARIATE, FORM_PLAIN}, {DF, FORM_LOG}, {LOCATION, FORM_PLAIN}, {SCALE, FORM_PLAIN}}},
    .score_table = &score_table,
    GUARDED_MEMBERS,
};
