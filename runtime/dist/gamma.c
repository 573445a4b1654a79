// The gamma distribution.
// Its mean is shape / rate, and its variance shape / rate^2.
#include "runtime/dist/margins.h"

enum { SHAPE, RATE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double x = in[0], log_x = in[1], shape = in[2], log_gamma_shape = in[3], rate = in[4],
               log_rate = in[5];
  partial[0] = -rate;
  partial[1] = shape - 1;
  partial[2] = log_rate + log_x;
  partial[3] = -1;
  partial[4] = -x;
  partial[5] = shape;
  const double value = shape * log_rate - log_gamma_shape + (shape - 1) * log_x - rate * x;
  return if_valid(shape > 0, if_supported(log_x > -INFINITY, value));
}
KERNEL(density, log_density, 6)

VECTORISED static void from_score(const Lanes *lanes) {
  const Lanes call = *lanes;
  interpolant_table_evaluate(call.table, call.count, call.in, call.out, call.partial);
#pragma omp simd
  for (size_t i = 0; i < call.count; i++) {
    call.out[i] -= call.in[2][i];
    call.partial[2][i] = -1;
  }
}

static double log_cdf(double x, const double *p, Tail tail) {
  return log_incomplete_gamma(p[SHAPE], x * p[RATE], log(x) + log(p[RATE]), tail);
}

static double quantile(double log_p, const double *p, Tail tail) {
  return exp(gamma_log_quantile(p[SHAPE], log_p, tail) - log(p[RATE]));
}

static double draw(gsl_rng *rng, const double *p) {
  return exp(draw_log_gamma(rng, p[SHAPE]) - log(p[RATE]));
}

static double mean(const double *p) {
  return p[SHAPE] / p[RATE];
}

GUARD(gamma_distribution)

static const CheckValue checks[] = {
    {{2, 1}, 1.5, -1.094534891891836},
    {{0.1, 0.01}, 3, -3.731980730134314},
    {{2500, 40}, 60, -3.156279723969607},
};

const Distribution gamma_distribution = {
    .name = "gamma",
    .parameter_count = 2,
    .parameters = {{.name = "shape", .domain = DOMAIN_POSITIVE},
                   {.name = "rate", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density,
                6,
                {{VARIATE, FORM_PLAIN},
                 {VARIATE, FORM_LOG},
                 {SHAPE, FORM_PLAIN},
                 {SHAPE, FORM_LOG_GAMMA},
                 {RATE, FORM_PLAIN},
                 {RATE, FORM_LOG}}},
    .from_score = {from_score, 3, {{VARIATE, FORM_PLAIN}, {SHAPE, FORM_LOG}, {RATE, FORM_LOG}}},
    .score_link = LINK_LOG,
    .score_table = &gamma_score_table,
    GUARDED_MEMBERS,
};
