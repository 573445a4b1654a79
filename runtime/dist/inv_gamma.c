// The distribution whose reciprocal is gamma.
#include "runtime/dist/margins.h"

enum { SHAPE, SCALE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], shape = in[1], log_gamma_shape = in[2], log_scale = in[3];
  const double log_ratio = log_scale - log_x, ratio = exp(log_ratio);
  partial[0] = ratio - shape - 1;
  partial[1] = log_ratio;
  partial[2] = -1;
  partial[3] = shape - ratio;
  return if_valid(shape > 0, shape * log_ratio - ratio - log_gamma_shape - log_x);
}
KERNEL(density, log_density, 4)

// The gamma's quantile at -z, which is staged in its own partial.
VECTORISED static void from_score(const Lanes *lanes) {
  const Lanes call = *lanes;
  for (size_t i = 0; i < call.count; i++)
    call.partial[0][i] = -call.in[0][i];
  const double *const mirrored[] = {call.partial[0], call.in[1]};
  interpolant_table_evaluate(call.table, call.count, mirrored, call.out, call.partial);
#pragma omp simd
  for (size_t i = 0; i < call.count; i++) {
    call.out[i] = call.in[2][i] - call.out[i];
    call.partial[1][i] *= -1;
    call.partial[2][i] = 1;
  }
}

static double log_cdf(double x, const double *p, Tail tail) {
  return log_incomplete_gamma(p[SHAPE], p[SCALE] / x, log(p[SCALE]) - log(x), other_tail(tail));
}

static double quantile(double log_p, const double *p, Tail tail) {
  return exp(log(p[SCALE]) - gamma_log_quantile(p[SHAPE], log_p, other_tail(tail)));
}

static double draw(gsl_rng *rng, const double *p) {
  return exp(log(p[SCALE]) - draw_log_gamma(rng, p[SHAPE]));
}

static double mean(const double *p) {
  return p[SHAPE] > 1 ? p[SCALE] / (p[SHAPE] - 1) : INFINITY;
}

GUARD(inv_gamma_distribution)

static const CheckValue checks[] = {
    {{3, 2}, 0.8, -0.2211314336232704},
    {{0.5, 0.01}, 40, -8.40851921708965},
    {{700, 30}, 0.045, 4.63779379064883},
};

const Distribution inv_gamma_distribution = {
    .name = "inv_gamma",
    .parameter_count = 2,
    .parameters = {{.name = "shape", .domain = DOMAIN_POSITIVE},
                   {.name = "scale", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density =
        {density,
         4,
         {{VARIATE, FORM_LOG}, {SHAPE, FORM_PLAIN}, {SHAPE, FORM_LOG_GAMMA}, {SCALE, FORM_LOG}}},
    .from_score = {from_score, 3, {{VARIATE, FORM_PLAIN}, {SHAPE, FORM_LOG}, {SCALE, FORM_LOG}}},
    .score_link = LINK_LOG,
    .score_table = &gamma_score_table,
    GUARDED_MEMBERS,
};
