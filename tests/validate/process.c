// The covariances as the manual defines them, on two independent copies of a few random sites.
#include "tests/validate/process.h"

#include "runtime/field/process.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_bessel.h>
#include <string.h>

enum { COPIES = 2, COPY_SITES = 6, SITES = COPIES * COPY_SITES, CLASSES = 2 };

// At distance d, between sites of classes i and j.
typedef double Definition(double d, const double *theta, size_t i, size_t j);

#define CLASSLESS(name)                                                                            \
  static double name(double d, const double *theta, size_t i __attribute__((unused)),              \
                     size_t j __attribute__((unused)))

CLASSLESS(exponential) {
  return exp(-d / theta[0]);
}

CLASSLESS(gaussian) {
  return exp(-pow(d / theta[0], 2));
}

CLASSLESS(spherical) {
  return d < theta[0] ? 1 - 1.5 * d / theta[0] + 0.5 * pow(d / theta[0], 3) : 0;
}

CLASSLESS(matern) {
  const double nu = theta[1], x = sqrt(2 * nu) * d / theta[0];
  return d == 0 ? 1 : pow(2, 1 - nu) / tgamma(nu) * pow(x, nu) * gsl_sf_bessel_Knu(nu, x);
}

// 2 s_i s_j a b times the integral over (0, 1) of sqrt(t (1 - t)) d^2 K_2(k d) / k^2, where
// k^2 = t a^2 + (1 - t) b^2, by Gauss-Chebyshev quadrature.
static double convolved(double d, const double *theta, size_t i, size_t j) {
  enum { NODES = 40 };
  const double a = theta[i], b = theta[j], *sd = theta + CLASSES;
  double sum = 0;
  for (int node = 1; node < NODES; node++) {
    const double angle = M_PI * node / NODES, t = (1 + cos(angle)) / 2;
    const double k = sqrt(t * a * a + (1 - t) * b * b);
    sum += pow(sin(angle) / k, 2) * (d == 0 ? 2 / (k * k) : d * d * gsl_sf_bessel_Kn(2, k * d));
  }
  return 2 * sd[i] * sd[j] * a * b * sum * M_PI / (4 * NODES);
}

static Definition *definition_of(const Covariance *covariance) {
  static const struct {
    const char *name;
    Definition *definition;
  } known[] = {{"exp_cov", exponential},
               {"gauss_cov", gaussian},
               {"spherical_cov", spherical},
               {"matern_cov", matern},
               {"convolved_cov", convolved}};
  for (size_t k = 0; k < COUNT_OF(known); k++)
    if (strcmp(known[k].name, covariance->name) == 0) return known[k].definition;
  return NULL;
}

// A covariance with no written definition supplies its own entries, and nothing else.
static const double *covariance_matrix(Arena *arena, const Covariance *covariance,
                                       const Point *sites, const double *theta) {
  double *matrix = NEW(arena, double, (size_t)SITES *SITES);
  Definition *definition = definition_of(covariance);
  if (!definition) {
    const Process given = {covariance, sites, SITES,
                           .class_count = covariance->classed ? CLASSES : 1};
    ProcessWork *work = process_work_new(arena, process_new(arena, given));
    if (process_move(work, theta)) process_matrix(work, sites, SITES, matrix);
    return matrix;
  }
  for (size_t i = 0; i < SITES; i++)
    for (size_t j = 0; j < SITES; j++) {
      const Point *a = &sites[i], *b = &sites[j];
      const double d = hypot(a->at[0] - b->at[0], a->at[1] - b->at[1]);
      if (a->copy == b->copy)
        matrix[i * SITES + j] =
            definition(d, theta, a->kind, b->kind) * (1 + PROCESS_NUGGET * (i == j));
    }
  return matrix;
}

// In a square so small that sites are well correlated at the typical ranges.
static void scatter_sites(Trial *trial, size_t classes, Point *sites) {
  trial->rows = SITES;
  double *id = trial_column(trial, "site"), *copy = trial_column(trial, "copy");
  double *kind = trial_column(trial, "kind");
  double *east = trial_column(trial, "east"), *north = trial_column(trial, "north");
  trial_write(trial, "S = coords(east, north, id = site)");
  for (Index i = 0; i < SITES; i++) {
    east[i] = gsl_ran_flat(trial->rng, 0, 0.25);
    north[i] = gsl_ran_flat(trial->rng, 0, 0.25);
    sites[i] = (Point){{east[i], north[i]}, .copy = i / COPY_SITES, .kind = i % (Index)classes};
    id[i] = i + 1;
    copy[i] = sites[i].copy + 1;
    kind[i] = sites[i].kind + 1;
  }
}

// Turns and stretches the plane, so that the process is isotropic on the new sites.
static void draw_anisotropy(Trial *trial, Point *sites) {
  const double angle = prior_uniform(trial, "angle", 0, 1.5);
  const double ratio = prior_uniform(trial, "ratio", 0.1, 0.6);
  for (size_t i = 0; i < SITES; i++) {
    const double x = sites[i].at[0], y = sites[i].at[1];
    sites[i].at[0] = x * cos(angle) + y * sin(angle);
    sites[i].at[1] = (y * cos(angle) - x * sin(angle)) / ratio;
  }
}

GaussianDraw draw_process(Trial *trial, const Covariance *covariance, ProcessForm form) {
  Arena *arena = trial->arena;
  const size_t classes = covariance->classed ? CLASSES : 1;
  Point sites[SITES];
  scatter_sites(trial, classes, sites);
  double theta[COVARIANCE_MAX_PARAMETERS * CLASSES];
  const char *arguments = covariance->classed ? "S, kind" : "S";
  for (size_t k = 0; k < covariance->parameter_count; k++) {
    const CovarianceParameter *parameter = &covariance->parameters[k];
    prior_gammas(trial, parameter->name, 6, 6 / parameter->typical, classes, theta + k * classes);
    arguments = arena_format(arena, "%s, %s", arguments, parameter->name);
  }
  if (form == PROCESS_BY_NEIGHBOURS)
    arguments = arena_format(arena, "%s, neighbours = %d", arguments, COPY_SITES - 1);
  if (form == PROCESS_ANISOTROPIC) {
    draw_anisotropy(trial, sites);
    arguments = arena_format(arena, "%s, angle = angle, ratio = ratio", arguments);
  }
  GaussianDraw draw =
      draw_dense(trial, covariance_matrix(arena, covariance, sites, theta), 1, false);
  draw.spelled = arena_format(arena, "%s(%s, by = copy)", covariance->name, arguments);
  return draw;
}
