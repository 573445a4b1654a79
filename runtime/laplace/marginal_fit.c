// With L the regression's factor, the fixed effects have covariance (L L')^-1, and
//   ML = deviance,   REML = deviance + log det L L' - p log(2 pi).
// The error of the process is its own given the fixed effects, plus theirs times the slope of its
// mean in them.
#include "runtime/laplace/marginal_fit.h"

#include "runtime/base/random.h"
#include "runtime/dag/analysis/reads.h"
#include "runtime/lgm/marginal_likelihood.h"
#include "runtime/math/dense.h"
#include "runtime/math/vector.h"

// Of the central differences, as coordinate_step takes it.
static const double relative_step = 3e-4;

struct MarginalFit {
  Problem *problem;
  Index process;
  const MarginalDesign *design;
  Marginal *marginal; // made once the screening has said which fixed effects are free
  MarginalRegression regression;
  double *d;      // their estimates, less their starts
  double *mean;   // of the process
  double *slopes; // of that: by free fixed effect, and then by site
  double *scratch;
};

MarginalFit *marginal_fit_new(Problem *problem) {
  Arena *arena = problem->arena;
  const Model *model = problem->model;
  const MarginalModel parts = marginal_model_of(arena, model);
  if (!is_marginal(&parts) || problem->likelihood->count != problem->likelihood->observation_count)
    return NULL;
  IndexList fixed = {0};
  for (size_t v = 0; v < model->variables.count; v++)
    if (problem->parts[v] == PART_FIXED_EFFECT) PUSH(arena, fixed, model->variables.items[v].value);
  const MarginalFit self = {problem, parts.process,
                            .design = marginal_design(arena, model, &parts, &fixed)};
  return COPY(arena, MarginalFit, &self, 1);
}

double marginal_objective(MarginalFit *self) {
  Problem *problem = self->problem;
  const size_t p = problem->free_fixed.count;
  if (!self->marginal) {
    self->marginal =
        marginal_new(problem->arena, self->design, &problem->free_fixed, problem->last_x);
    self->regression = marginal_regression_new(problem->arena, p);
  }
  coordinates_write(&problem->coordinates, problem->state);
  if (!marginal_regress(self->marginal, problem->state, &self->regression)) return INFINITY;
  const double restriction =
      dense_log_determinant(p, self->regression.factor) - (double)p * log(2 * M_PI);
  if (!isfinite(restriction)) return INFINITY;
  return self->regression.deviance + (problem->method == LAPLACE_REML ? restriction : 0);
}

void marginal_gradient(MarginalFit *self, const IndexList *which, double *gradient) {
  for (size_t k = 0; k < which->count; k++) {
    Coordinate *coordinate = &self->problem->coordinates.items[which->items[k]];
    const double value = coordinate->value, z = coordinate_z(coordinate, value);
    const double step = coordinate_step(coordinate, z, relative_step);
    const ParameterRange ends = range_within((ParameterRange){z - step, z + step}, coordinate->box);
    coordinate->value = coordinate_value(coordinate, ends.upper);
    gradient[k] = marginal_objective(self);
    coordinate->value = coordinate_value(coordinate, ends.lower);
    gradient[k] = (gradient[k] - marginal_objective(self)) / (ends.upper - ends.lower);
    coordinate->value = value;
  }
}

static size_t site_count(const MarginalFit *self) {
  return self->problem->size - self->problem->fixed_size;
}

// Fills x, whose process is standard, from d and the process.
static void spread(const MarginalFit *self, const double *d, const double *process, double *x) {
  const Problem *problem = self->problem;
  const NodeId sd = problem->model->variables.items[self->process].law.sd;
  vector_scatter_add(problem->free_fixed.count, d, problem->free_fixed.items, x);
  for (size_t s = 0; s < site_count(self); s++)
    x[problem->fixed_size + s] = process[s] / state_element(problem->state, sd, s, 1);
}

bool marginal_finish(MarginalFit *self) {
  Problem *problem = self->problem;
  const size_t p = problem->free_fixed.count, n = site_count(self);
  if (isinf(marginal_objective(self)) || !marginal_condition(self->marginal, problem->state))
    return false;
  self->d = COPY(problem->arena, double, self->regression.projection, p);
  self->mean = NEW(problem->arena, double, n);
  self->slopes = NEW(problem->arena, double, p *n);
  self->scratch = NEW(problem->arena, double, p + n + problem->fixed_size);
  dense_solve_upper(p, self->regression.factor, self->d);
  marginal_draw(self->marginal, self->d, NULL, self->mean);
  for (size_t k = 0; k < p; k++)
    marginal_slope(self->marginal, k, self->slopes + k * n);
  vector_copy(problem->fixed_size, problem->last_x, problem->inner->x);
  spread(self, self->d, self->mean, problem->inner->x);
  problem_move(problem);
  return true;
}

void marginal_fixed_covariance(const MarginalFit *self, double *out) {
  dense_inverse(self->problem->free_fixed.count, self->regression.factor, out);
}

void marginal_draw_errors(const MarginalFit *self, gsl_rng *rng, double *out) {
  const size_t p = self->problem->free_fixed.count;
  double *d = self->scratch, *process = d + p;
  for (size_t k = 0; k < p; k++)
    d[k] = random_normal(rng);
  dense_solve_upper(p, self->regression.factor, d);
  vector_add_scaled(p, 1, self->d, d);
  marginal_draw(self->marginal, d, rng, process);
  vector_add_scaled(p, -1, self->d, d);
  vector_add_scaled(site_count(self), -1, self->mean, process);
  vector_fill(self->problem->fixed_size, 0, out);
  spread(self, d, process, out);
}

double marginal_variance(const MarginalFit *self, const Element *terms, size_t count) {
  const Problem *problem = self->problem;
  const size_t p = problem->free_fixed.count;
  double *free = self->scratch, *fixed = free + p;
  vector_fill(p + problem->fixed_size, 0, free);
  for (const Element *term = terms; term < terms + count; term++) {
    if (problem->parts[term->variable] == PART_FIXED_EFFECT)
      fixed[problem->likelihood->copy->offset[term->variable] + term->element] += term->value;
    if (term->variable != self->process) continue;
    marginal_add_term(self->marginal, term->element, term->value);
    for (size_t k = 0; k < p; k++)
      free[k] += term->value * self->slopes[k * site_count(self) + term->element];
  }
  for (size_t k = 0; k < p; k++)
    free[k] += fixed[problem->free_fixed.items[k]];
  dense_solve_lower(p, self->regression.factor, free);
  return marginal_sum_variance(self->marginal) + vector_dot(p, free, free);
}
