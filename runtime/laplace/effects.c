// The Gaussian approximation of the effects about their estimates, on the scale of the model.
#include "runtime/dag/variable_values.h"
#include "runtime/laplace/marginal_fit.h"
#include "runtime/laplace/parts.h"
#include "runtime/laplace/problem.h"
#include "runtime/math/vector.h"

static bool is_effect(const Problem *problem, size_t v) {
  return problem->parts[v] == PART_FIXED_EFFECT || problem->parts[v] == PART_RANDOM_EFFECT;
}

static void write_state(const Problem *problem, const double *x, State *state) {
  const Standardised *copy = problem->likelihood->copy;
  Arena *scratch = arena_child(problem->arena);
  coordinates_write(&problem->coordinates, state);
  standardised_write(copy, x);
  for (size_t v = 0; v < problem->model->variables.count; v++) {
    const Variable *variable = &problem->model->variables.items[v];
    if (!is_effect(problem, v)) continue;
    const size_t length = node_length(problem->model, variable->value);
    const NodeId node = effect_node(variable, problem->parts[v]);
    if (problem->parts[v] == PART_RANDOM_EFFECT) {
      vector_copy(length, state_value(copy->state, copy->image[node]), state_edit(state, node));
      continue;
    }
    double *values = COPY(scratch, double, state_value(copy->state, copy->image[node]), length);
    for (size_t e = 0; e < length; e++) {
      const ParameterRange range = prior_range(problem->model, variable, e);
      values[e] = fmax(range.lower, fmin(values[e], range.upper));
    }
    (void)variable_set(state, variable, values);
  }
  standardised_write(copy, NEW(scratch, double, problem->size));
  arena_free(scratch);
}

void laplace_set_state(const Laplace *fit, State *state) {
  write_state(fit->problem, fit->problem->inner->x, state);
}

void laplace_draw_state(const Laplace *fit, gsl_rng *rng, State *state) {
  const InnerProblem *inner = fit->problem->inner;
  if (fit->problem->marginal)
    marginal_draw_errors(fit->problem->marginal, rng, inner->trial);
  else
    system_draw(inner->system, rng, inner->trial);
  vector_add_scaled(fit->problem->size, 1, inner->x, inner->trial);
  write_state(fit->problem, inner->trial, state);
}

double laplace_variance(const Laplace *fit, const Element *terms, size_t count) {
  const Problem *problem = fit->problem;
  if (problem->marginal) return marginal_variance(problem->marginal, terms, count);
  const Standardised *copy = problem->likelihood->copy;
  const Pattern *pattern = &copy->affine->pattern;
  double *weights = problem->inner->trial;
  vector_fill(problem->size, 0, weights);
  for (size_t t = 0; t < count; t++) {
    if (!is_effect(problem, terms[t].variable)) continue;
    const size_t row = standardised_row(copy, terms[t].variable, terms[t].element);
    for (Index e = pattern->start[row]; e < pattern->start[row + 1]; e++)
      weights[pattern->column[e]] += terms[t].value * copy->jacobian[e];
  }
  for (size_t u = 0; u < problem->unseen.count; u++)
    if (fabs(vector_dot(problem->fixed_size, weights, problem->unseen.items[u])) >
        1e-9 * sqrt(vector_dot(problem->fixed_size, weights, weights)))
      return INFINITY;
  return fmax(0, system_form(problem->inner->system, weights));
}

void laplace_effect_variances(const Laplace *fit, double *const *out) {
  const Problem *problem = fit->problem;
  const Standardised *copy = problem->likelihood->copy;
  const Index *start = copy->affine->pattern.start, *column = copy->affine->pattern.column;
  if (!problem->marginal) system_invert(problem->inner->system);
  for (Index v = 0; v < problem->model->variables.count; v++) {
    const size_t length = node_length(problem->model, problem->model->variables.items[v].value);
    for (Index i = 0; problem->parts[v] == PART_RANDOM_EFFECT && i < length; i++) {
      const size_t row = standardised_row(copy, v, i);
      double sum = problem->marginal ? NAN : 0;
      for (Index e = start[row]; !isnan(sum) && e < start[row + 1]; e++)
        for (Index f = start[row]; f < start[row + 1]; f++)
          sum += copy->jacobian[e] * copy->jacobian[f] *
                 system_inverse_entry(problem->inner->system, column[e], column[f]);
      out[v][i] = isnan(sum) ? laplace_variance(fit, &(Element){v, i, 1}, 1) : fmax(0, sum);
    }
  }
}

// A row of the design has the scale of its own predictor, which for a normal observation is that of
// the sd. Parameters of 1 (or 0, without bounds) give every model the same.
void laplace_design_signature(const Laplace *fit, double signature[2]) {
  Problem *problem = fit->problem;
  Arena *scratch = arena_child(problem->arena);
  Coordinate *coordinates = problem->coordinates.items;
  const Coordinate *saved = COPY(scratch, Coordinate, coordinates, problem->coordinates.count);
  for (size_t j = 0; j < problem->coordinates.count; j++) {
    coordinates[j].value = coordinates[j].scale == SCALE_LINEAR ? 0 : 1;
    if (coordinates[j].scale == SCALE_LOGIT) coordinates[j].value = saved[j].value;
  }
  problem_move(problem);
  const Likelihood *likelihood = problem->likelihood;
  System *system = system_new(scratch, &likelihood->design, &likelihood->pairs,
                              NEW(scratch, Prior, 1), problem->fixed_size, 0);
  double *used = NEW(scratch, double, likelihood->count);
  double *probe = NEW(scratch, double, likelihood->count);
  for (size_t i = 0; i < likelihood->count; i++) {
    used[i] = !likelihood->left_out[i];
    probe[i] = used[i] * (1 + sin((double)(i * i + 1)));
  }
  double *products = NEW(scratch, double, problem->size),
         *solved = NEW(scratch, double, problem->size);
  sparse_add_transposed(&likelihood->design, probe, products);
  signature[0] = signature[1] = 0;
  if (system_factor(system, used, NULL, problem->held)) {
    system_solve(system, products, solved);
    signature[0] = system_log_det(system);
    signature[1] = vector_dot(problem->fixed_size, products, solved);
  }
  for (size_t j = 0; j < problem->coordinates.count; j++)
    coordinates[j] = saved[j];
  problem_move(problem);
  arena_free(scratch);
}
