// The Weibull distribution: (x / scale)^shape is exponential.
#include "runtime/dist/margins.h"

enum { SHAPE, SCALE };

ALWAYS_INLINE double log_density(const double *in, double *partial) {
  const double log_x = in[0], shape = in[1], log_shape = in[2], log_scale = in[3];
  const double log_ratio = log_x - log_scale, hazard = exp(shape * log_ratio);
  partial[0] = shape * (1 - hazard) - 1;
  partial[1] = log_ratio * (1 - hazard);
  partial[2] = 1;
  partial[3] = shape * (hazard - 1);
  return log_shape + shape * log_ratio - hazard - log_x;
}
KERNEL(density, log_density, 4)

VECTORISED static void from_score(const Lanes *lanes) {
  const Lanes call = *lanes;
  gamma_from_score_at(0, &call);
#pragma omp simd
  for (size_t i = 0; i < call.count; i++) {
    const double power = 1 / call.in[1][i], log_ratio = call.out[i] * power;
    call.out[i] = if_valid(power > 0, call.in[2][i] + log_ratio);
    call.partial[0][i] *= power;
    call.partial[1][i] = -log_ratio * power;
    call.partial[2][i] = 1;
  }
}

// Of a right-censored time: minus the cumulative hazard.
ALWAYS_INLINE double log_survival(const double *in, double *partial) {
  const double lower = in[0], upper = in[1], shape = in[2], scale = in[3];
  const double log_ratio = log(lower / scale), hazard = exp(shape * log_ratio);
  partial[0] = -hazard * shape / lower;
  partial[2] = -hazard * log_ratio;
  partial[3] = hazard * shape / scale;
  return if_valid((lower > 0) & (upper == INFINITY) & (shape > 0) & is_positive_log(log_ratio),
                  -hazard);
}
KERNEL(log_mass, log_survival, 4)

static double log_cdf(double x, const double *p, Tail tail) {
  const double log_hazard = p[SHAPE] * (log(x) - log(p[SCALE]));
  if (tail == TAIL_LOWER && log_hazard < -40) return log_hazard;
  return as_tail(tail, -exp(log_hazard), TAIL_UPPER);
}

static double quantile(double log_p, const double *p, Tail tail) {
  const bool tiny = tail == TAIL_LOWER && log_p < -40; // then the hazard is the probability
  return p[SCALE] * exp((tiny ? log_p : log(-as_tail(TAIL_UPPER, log_p, tail))) / p[SHAPE]);
}

static double draw(gsl_rng *rng, const double *p) {
  return p[SCALE] * pow(draw_exponential(rng), 1 / p[SHAPE]);
}

static double mean(const double *p) {
  return p[SCALE] * exp(log_gamma1p(1 / p[SHAPE]));
}

GUARD(weibull_distribution)

static const CheckValue checks[] = {
    {{1.7, 2}, 1.1, -0.9429281541938707},
    {{0.4, 100}, 3, -3.663477128055194},
    {{25, 0.3}, 0.31, 2.939882147898742},
};

const Distribution weibull_distribution = {
    .name = "weibull",
    .parameter_count = 2,
    .parameters = {{.name = "shape", .domain = DOMAIN_POSITIVE},
                   {.name = "scale", .domain = DOMAIN_POSITIVE}},
    .support = DOMAIN_POSITIVE,
    .density = {density,
                4,
                {{VARIATE, FORM_LOG}, {SHAPE, FORM_PLAIN}, {SHAPE, FORM_LOG}, {SCALE, FORM_LOG}}},
    .from_score = {from_score, 3, {{VARIATE, FORM_PLAIN}, {SHAPE, FORM_PLAIN}, {SCALE, FORM_LOG}}},
    .score_link = LINK_LOG,
    .score_table = &gamma_score_table,
    .log_mass = log_mass,
    GUARDED_MEMBERS,
};
