// The covariances as the manual defines them, on two independent copies of a few random sites.
#include "tests/validate/process.h"

#include "tests/support/process_cases.h"

#include <gsl/gsl_randist.h>

enum { COPIES = 2, COPY_SITES = 6, SITES = COPIES * COPY_SITES, CLASSES = 2 };

static const double *covariance_matrix(Arena *arena, const Process *process, const double *theta) {
  const Point *sites = process->sites;
  double *matrix = NEW(arena, double, ((size_t)SITES * SITES));
  for (size_t i = 0; i < SITES; i++)
    for (size_t j = 0; j <= i; j++)
      matrix[i * SITES + j] = matrix[j * SITES + i] =
          process_definition(process, theta, &sites[i], &sites[j]);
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

GaussianDraw draw_process(Trial *trial, const Covariance *covariance, ProcessForm form) {
  Arena *arena = trial->arena;
  const size_t classes = covariance->classed ? CLASSES : 1;
  Point sites[SITES];
  scatter_sites(trial, classes, sites);
  double theta[COVARIANCE_MAX_PARAMETERS * CLASSES + 2];
  const char *arguments = covariance->classed ? "S, kind" : "S";
  for (size_t k = 0; k < covariance->parameter_count; k++) {
    const CovarianceParameter *parameter = &covariance->parameters[k];
    prior_gammas(trial, parameter->name, 6, 6 / parameter->typical, classes, theta + k * classes);
    arguments = arena_format(arena, "%s, %s", arguments, parameter->name);
  }
  if (form == PROCESS_BY_NEIGHBOURS)
    arguments = arena_format(arena, "%s, neighbours = %d", arguments, COPY_SITES - 1);
  if (form == PROCESS_ANISOTROPIC) {
    double *shape = theta + covariance->parameter_count * classes;
    shape[0] = prior_uniform(trial, "angle", 0, 1.5);
    shape[1] = prior_uniform(trial, "ratio", 0.1, 0.6);
    arguments = arena_format(arena, "%s, angle = angle, ratio = ratio", arguments);
  }
  const Process *process =
      process_new(arena, (Process){covariance, sites, SITES, classes,
                                   .anisotropic = form == PROCESS_ANISOTROPIC});
  GaussianDraw draw = draw_dense(trial, covariance_matrix(arena, process, theta), 1, false);
  draw.spelled = arena_format(arena, "%s(%s, by = copy)", covariance->name, arguments);
  return draw;
}
