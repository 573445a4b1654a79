// Takes Bessel functions from R's library, and the convolution from an integral in one dimension.
#include "tests/support/process_cases.h"

#include "runtime/base/random.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

#define MATHLIB_STANDALONE
#include <Rmath.h>

static double matern(double d, double range, double nu) {
  const double x = sqrt(2 * nu) * d / range;
  return d == 0 ? 1 : pow(2, 1 - nu) / tgamma(nu) * pow(x, nu) * bessel_k(x, nu, 1);
}

// 2 a b times the integral over (0, 1) of sqrt(t (1 - t)) d^2 K_2(k d) / k^2, where
// k^2 = t a^2 + (1 - t) b^2. With t = sin^2(u) it is periodic, and the midpoint rule is very good.
static double convolution(double d, double a, double b) {
  const size_t steps = 20 + (size_t)(12 * fmax(a / b, b / a));
  const double step = M_PI_2 / (double)steps;
  double sum = 0;
  for (size_t i = 0; i < steps; i++) {
    const double t = pow(sin(((double)i + 0.5) * step), 2), k = sqrt(t * a * a + (1 - t) * b * b);
    sum += 2 * t * (1 - t) * (d > 0 ? d * d * bessel_k(k * d, 2, 1) : 2 / (k * k)) / (k * k);
  }
  return 2 * a * b * sum * step;
}

// For a covariance with no formula here: its own value for one pair, which its check value holds.
typedef struct Pair {
  const Process *process;
  const double *theta;
  double distance;
  Index first, second;
  double value;
} Pair;

static void evaluate_pair(Arena *arena, void *context) {
  Pair *pair = context;
  const Covariance *covariance = pair->process->covariance;
  LogInterpolant *interpolants[COVARIANCE_MAX_INTERPOLANTS] = {0};
  for (size_t k = 0; k < COVARIANCE_MAX_INTERPOLANTS && covariance->interpolants[k]; k++)
    interpolants[k] = log_interpolant_new(arena, covariance->interpolants[k]);
  covariance->evaluate(&(CovarianceCall){pair->theta, pair->process->class_count, interpolants, 1,
                                         &pair->distance, &pair->first, &pair->second},
                       &pair->value);
}

static double at_distance(const Process *process, const double *theta, double d, Index a, Index b) {
  const char *name = process->covariance->name;
  const double h = d / theta[0], *sd = theta + process->class_count;
  if (strcmp(name, "exp_cov") == 0) return exp(-h);
  if (strcmp(name, "gauss_cov") == 0) return exp(-h * h);
  if (strcmp(name, "spherical_cov") == 0) return h < 1 ? 1 - 1.5 * h + 0.5 * h * h * h : 0;
  if (strcmp(name, "matern_cov") == 0) return matern(d, theta[0], theta[1]);
  if (strcmp(name, "convolved_cov") == 0) return sd[a] * sd[b] * convolution(d, theta[a], theta[b]);
  Pair pair = {process, theta, d, a, b, NAN};
  return arena_scope(evaluate_pair, &pair) ? pair.value : NAN;
}

double process_definition(const Process *process, const double *theta, const Point *a,
                          const Point *b) {
  if (a->copy != b->copy) return 0;
  double d = sqrt(point_distance_squared(a, b));
  if (process->anisotropic) {
    const double *shape = theta + process->theta_count - 2;
    const double turn = atan2(a->at[1] - b->at[1], a->at[0] - b->at[0]) - shape[0];
    d *= hypot(cos(turn), sin(turn) / shape[1]);
  }
  const double raised = d == 0 && a->kind == b->kind ? 1 + PROCESS_NUGGET : 1;
  return raised * at_distance(process, theta, d, a->kind, b->kind);
}

Point *scattered_points(Arena *arena, gsl_rng *rng, size_t count, size_t class_count) {
  Point *points = NEW(arena, Point, count);
  for (size_t i = 0; i < count; i++) {
    points[i].at[0] = random_uniform(rng);
    points[i].at[1] = random_uniform(rng);
    points[i].kind = (Index)(i % class_count);
  }
  return points;
}

static void typical_theta(const Process *process, double *theta) {
  const double span = process->extent;
  for (size_t k = 0; k < process->covariance->parameter_count; k++) {
    const CovarianceParameter *parameter = &process->covariance->parameters[k];
    for (size_t c = 0; c < process->class_count; c++)
      *theta++ = parameter->typical * pow(span, parameter->length_power);
  }
  if (process->anisotropic) theta[0] = M_PI / 3, theta[1] = 0.7;
}

ProcessCase process_case(Arena *arena, gsl_rng *rng, const Covariance *covariance, bool anisotropic,
                         size_t neighbours) {
  const size_t n = 38, classes = covariance->classed ? 3 : 1;
  Point *sites = scattered_points(arena, rng, n, classes);
  memcpy(sites + 14, sites, 14 * sizeof *sites);
  for (size_t i = 14; i < n; i++)
    sites[i].copy = i < 28 ? 1 : i < 37 ? 3 : 4;
  const Process *process = process_new(arena, (Process){.covariance = covariance,
                                                        .sites = sites,
                                                        .site_count = n,
                                                        .class_count = classes,
                                                        .anisotropic = anisotropic,
                                                        .neighbours = neighbours});
  double *theta = NEW(arena, double, process->theta_count), *matrix = NEW(arena, double, (n * n));
  typical_theta(process, theta);
  for (size_t k = 0; k < process->theta_count; k++)
    theta[k] *= 0.6 + random_uniform(rng);
  for (size_t e = 0; e < n * n; e++)
    matrix[e] = process_definition(process, theta, &sites[e / n], &sites[e % n]);
  return (ProcessCase){process, theta, matrix};
}

double *inverse_of(Arena *arena, size_t n, const double *matrix, double *log_det) {
  double *inverse = NEW(arena, double, (n * n));
  gsl_matrix_view lu = gsl_matrix_view_array(COPY(arena, double, matrix, (n * n)), n, n);
  gsl_matrix_view out = gsl_matrix_view_array(inverse, n, n);
  gsl_permutation pivots = {n, NEW(arena, size_t, n)};
  int sign = 0;
  gsl_linalg_LU_decomp(&lu.matrix, &pivots, &sign);
  gsl_linalg_LU_invert(&lu.matrix, &pivots, &out.matrix);
  if (log_det) *log_det = gsl_linalg_LU_lndet(&lu.matrix);
  return inverse;
}
